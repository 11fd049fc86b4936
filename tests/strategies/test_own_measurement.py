"""A researcher's own measurement, written against public names alone."""

import json
import math

import pytest
from helpers import is_plausible, only_record
from qiskit import QuantumCircuit

import rmq
from rmq import ReedMuller
from rmq.errors import BackendError, InputError, JobPending, SizeError
from rmq.strategies import STRATEGIES, OneCircuit
from rmq.theory import Success

CODE = ReedMuller(2, 3, "qiskit")
COMPLETE = "x2 + x1*x2 + x1*x3 + x2*x3"


class AllProducts(OneCircuit):
    """Right on the one word in eight that has every product, and on no other."""

    name = "all-products"

    def measurement(self, code, oracle, queries):
        terms = self.monomials(code)
        circuit = QuantumCircuit(len(terms), len(terms))
        circuit.h(range(code.m))
        circuit.append(oracle, range(code.m))
        for bit, qubits in enumerate(terms[code.m :], code.m):
            circuit.cz(*qubits)
            circuit.x(bit)
        circuit.h(range(code.m))
        circuit.measure(circuit.qubits, circuit.clbits)
        return circuit


class WithRates(AllProducts):
    def success(self, code, queries):
        return Success.of(2.0 ** -math.comb(code.m, 2))

    def success_with_errors(self, code, queries, error_model):
        if not error_model.errors:
            return None
        kept = rmq.theory.hadamard_success(code, error_model.errors)
        return Success.of(kept * self.success(code, queries).value)


def test_without_a_formula_it_is_sampled_on_fresh_messages_and_has_no_exact_rate():
    table = rmq.success_table(CODE, 1, [AllProducts(), "pgm"], shots=4000, seed=1)
    own, pgm = table.rows
    assert (own.strategy, own.exact, own.lower_bound) == ("all-products", None, None)
    assert is_plausible(*own.sampled, 1 / 8) and pgm.exact == 1 / 8
    assert "not known" in str(table)
    assert "all-products" in str(rmq.plots.plot_success(table).get_legend_handles_labels()[1])
    assert rmq.success_table(CODE, 1, AllProducts(), errors=1).rows[0].exact is None
    assert not rmq.theory.has_exact_rate(CODE, 1, AllProducts())
    with pytest.raises(InputError, match="no exact rate"):
        rmq.success_probability(CODE, 1, AllProducts())


def test_its_formulas_stand_beside_its_shots():
    for row in rmq.success_table(CODE, 1, WithRates(), errors=[0, 1], shots=600, seed=1).rows:
        assert row.exact == pytest.approx((1 - row.errors / 4) ** 2 / 8)
        assert is_plausible(*row.sampled, row.exact)
    assert rmq.success_probability(CODE, 1, WithRates(), errors=1) == 9 / 128
    assert rmq.theory.fewest_queries(CODE, 0.1, WithRates()) == 1
    assert rmq.resource_table(CODE, WithRates()).rows[0].success.value == 1 / 8


@pytest.mark.parametrize("strategy", [AllProducts(), WithRates()])
def test_one_word_gets_its_own_rate_and_not_the_mean(strategy):
    right, wrong = (rmq.run(CODE, f, strategy=strategy, seed=1) for f in (COMPLETE, "x2"))
    assert right.corrected and right.exact == pytest.approx(1)
    assert not wrong.corrected and wrong.exact == 0


def test_drawings_counts_and_resources():
    strategy = AllProducts()
    assert "all-products" in rmq.draw(CODE, strategy=strategy).title
    result = rmq.decode_counts(CODE, {"111010": 100}, strategy=strategy, sent=COMPLETE)
    assert (str(result.polynomial), result.sampled.hits) == (COMPLETE, 100)
    (row,) = rmq.resource_table(CODE, strategy).rows
    assert (row.cost.queries, row.cost.qubits, row.cost.two_qubit_gates) == (1, 6, 3)
    assert row.success is None


def test_it_is_used_at_first_order_too():
    class Silent(OneCircuit):
        name = "silent"

        def measurement(self, code, oracle, queries):
            circuit = QuantumCircuit(code.m)
            circuit.append(oracle, circuit.qubits)
            circuit.measure_all()
            return circuit

    code = ReedMuller(1, 3)
    result = rmq.run(code, "x1", strategy=Silent(), seed=1)
    assert result.sampled.hits == result.exact == 0 and "2t/N" not in str(result)
    (row,) = rmq.success_table(code, 1, Silent(), shots=800, seed=1).rows
    assert row.exact is None and is_plausible(*row.sampled, 1 / 8)


def test_in_the_table_every_command_takes_its_name(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(STRATEGIES, "all-products", WithRates())
    (tmp_path / "counts.json").write_text('{"111010": 100}')
    for command in (
        f"run -m 3 '{COMPLETE}'",
        "success -m 3 --shots 8",
        "success -m 3 --target 0.1",
        "draw -m 3",
        "resources -m 3",
        "queries -m 3 --words 1",
        "sweep -m 3 --method quantum --channel flips --points 0 --max-words 1 -o s.csv",
    ):
        assert cli(f"{command} -r 2 --strategy all-products").status == 0, command
    answer = cli("decode -r 2 --counts counts.json --strategy all-products --json")
    assert json.loads(answer.out)["strategy"] == "all-products"


def test_a_subclass_keeps_a_rate_only_with_the_measurement_that_has_it():
    class Renamed(type(STRATEGIES["pgm"])):
        name = "renamed"

    class Replaced(Renamed):
        name = "replaced"
        measurement = AllProducts.measurement

    kept, lost = rmq.success_table(CODE, 2, [Renamed(), Replaced()], shots=800, seed=1).rows
    assert kept.exact == 225 / 512 and is_plausible(*kept.sampled, kept.exact)
    assert lost.exact is None and is_plausible(*lost.sampled, 1 / 8)


class Measurement:
    name = "mixed in"
    measurement = AllProducts.measurement


@pytest.mark.parametrize("base", ["pgm", "hadamard"])
def test_a_replaced_measurement_is_run_and_has_its_own_rate_or_none(base):
    class Rate:
        success = WithRates.success

    builtin = type(STRATEGIES[base])
    mixed_in = type("MixedIn", (Measurement, builtin), {})()
    with_rate = type("WithRate", (Rate, builtin), {"measurement": AllProducts.measurement})()
    assert rmq.run(CODE, COMPLETE, strategy=mixed_in, queries=2).exact == pytest.approx(1)
    assert not mixed_in.is_vote(ReedMuller(1, 3)) and mixed_in.success(CODE, 2) is None
    assert rmq.success_probability(CODE, 2, with_rate) == 1 / 8


def test_an_entry_that_is_replaced_loses_its_rate_and_a_refusal_holds_for_rates(monkeypatch):
    class Picky(WithRates):
        def check(self, code, queries):
            raise InputError("not this code")

    monkeypatch.setitem(STRATEGIES, "pgm", AllProducts())
    assert not rmq.theory.has_exact_rate(CODE, 1, "pgm")
    assert not rmq.theory.has_exact_rate(CODE, 1, Picky())
    with pytest.raises(InputError, match="not this code"):
        rmq.success_probability(CODE, 1, Picky())


def test_its_povm_stands_in_where_it_has_no_circuit():
    class NoCircuit(OneCircuit):
        name = "no circuit"

        def measurement(self, code, oracle, queries):
            raise SizeError("too large")

    class WithPovm(NoCircuit):
        def povm(self, code, queries):
            return rmq.pretty_good_measurement(code, copies=queries)

    (row,) = rmq.success_table(CODE, 2, WithPovm(), shots=800, seed=1).rows
    assert row.uses_povm and is_plausible(*row.sampled, 225 / 512)
    with pytest.raises(SizeError, match="too large"):
        rmq.success_table(CODE, 2, NoCircuit(), shots=8)


def test_its_table_resumes_on_hardware(cloud):
    code = ReedMuller(2, 2)
    backend = rmq.open_backend("ibm", yes=True, wait=False)
    with pytest.raises(JobPending):
        rmq.success_table(code, 1, AllProducts(), shots=4, backend=backend, seed=1)
    with pytest.raises(BackendError, match="strategy of your own"):
        rmq.resume_job(only_record().id)
    (row,) = rmq.resume_job(only_record().id, strategy=AllProducts()).rows
    assert (row.strategy, row.sampled.trials) == ("all-products", 4)


def twice(self, code, oracle, queries):
    circuit = AllProducts.measurement(self, code, oracle, queries)
    circuit.append(oracle, range(code.m))
    return circuit


@pytest.mark.parametrize(
    ("members", "said"),
    [
        ({}, "needs a method measurement"),
        ({"measurement": lambda *_: None}, "must be a QuantumCircuit"),
        ({"measurement": lambda *_: QuantumCircuit(3, 3)}, "has 3 classical bits"),
        ({"measurement": twice}, "calls the oracle 2 times"),
        ({"measurement": lambda *given: twice(*given).decompose("oracle")}, "the oracle 0 times"),
        ({"success": lambda *_: 0.5}, "must be a Success"),
        ({"name": "pgm"}, "two strategies are called pgm"),
        ({"name": None}, "needs a name"),
    ],
)
def test_a_faulty_one_is_told_why(members, said):
    faulty = type("Faulty", (OneCircuit,), {"name": "faulty", **members})()
    with pytest.raises(InputError, match=said):
        rmq.success_table(CODE, 1, [faulty, "pgm"], shots=8)


def test_an_unknown_name_has_no_rate():
    for call in (rmq.success_probability, rmq.success_table, rmq.theory.has_exact_rate):
        with pytest.raises(InputError, match="unknown strategy"):
            call(CODE, 1, "new")
