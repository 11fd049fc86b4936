"""The answers of job records up to format 4, in which each kind of result had its own way."""

from rmq.codes import ReedMuller
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.stored import Json, store


def upgraded_answer(code: ReedMuller, task: Json, answer: Json, device: str) -> Json:
    """The answer as today's format stores it. One that is so already stays as it is."""
    if task["kind"] == "success":
        return {"shots": task["shots"]} | answer
    # An oracle's or a state's was its JSON report, which in format 2 had no verdict yet.
    is_report = "agreement_shots" in answer or "verdict" not in answer
    if task["kind"] in ("oracle", "state") and is_report:
        answer = store(OracleResult.from_json(code, answer))
    elif task["kind"] == "list":  # and so was a list's
        answer = {name: value for name, value in answer.items() if name != "verdict"}
    strategy = task.get("strategy", "derivative")  # format 1 had no other for words
    return answer | {"strategy": answer.get("strategy") or strategy, "backend": f"ibm:{device}"}
