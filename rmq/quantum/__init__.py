"""The parts of circuits: oracles, stages, votes, the protocol, POVMs. Nothing here runs one."""
