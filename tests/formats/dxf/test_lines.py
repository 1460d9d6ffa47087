import numpy as np
import pytest

from railclear.formats.dxf.lines import Lines


@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
@pytest.mark.parametrize(
    "odd", [b"1.5", b"+1.5", b".5", b"5.", b"007", b" 1E+3 ", b"nan", b"1e999", b"9" * 400]
)
def test_numbers_are_those_of_float(odd, end):
    chance = np.random.default_rng(1)
    values = chance.normal(size=600) * 10.0 ** chance.integers(-20, 20, 600)
    texts = [*(repr(each).encode() for each in values.tolist()), odd]
    lines = Lines.of(end.join([*texts, b"unfinished"]))
    for rows in (slice(None), slice(None, None, 2), slice(None, None, -1), slice(590, None)):
        np.testing.assert_array_equal(lines[rows].numbers(), [float(each) for each in texts[rows]])


@pytest.mark.parametrize("text", [b"1,5", b"", b"true", b"[1]", b"1 2", b"-"])
def test_what_is_no_number_is_refused(text):
    for read in (Lines.numbers, Lines.whole_numbers):
        with pytest.raises(ValueError, match=r"literal|convert"):
            read(Lines.of(b"1\n%b\n2\n" % text))


def test_whole_numbers_are_those_of_int():
    texts = [b"0", b"  0", b" 10\r", b"1071", b"-5", b"     100", b"20 ", b"\t8", b"99999"]
    assert Lines.of(b"\n".join([*texts, b""])).whole_numbers().tolist() == [int(each) for each in texts]
