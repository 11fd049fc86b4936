"""Reading polynomials."""

import pytest

from rmq import Polynomial
from rmq.errors import InputError


@pytest.mark.parametrize(
    "text", ["x1 + x2 + x1*x2", "x2x1+x2+x1", "X1 ⊕ x₂ ⊕ x_1·x_2^2", "x1+x2+x1 x2+1+1+0"]
)
def test_polynomials_parse_as_people_write_them(text):
    assert str(Polynomial.parse(text)) == "x1 + x2 + x1*x2"


def test_brackets_in_a_polynomial(cli):
    assert cli("encode -r 2 -m 3 '(1+x1)*x2'").out == cli("encode -r 2 -m 3 'x2 + x1*x2'").out
    assert str(Polynomial("x3(x1 + (1 + x2)(x1 + 1)) + 1")) == "1 + x3 + x2*x3 + x1*x2*x3"
    for text in ("(x1", "x1)", "()", "(x1 +)", "({0})"):
        with pytest.raises(InputError):
            Polynomial(text)
