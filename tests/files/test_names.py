"""Lists of neurons' names."""

import pytest

from izhi_core import IzhiError
from izhi_core.files.names import read_names


@pytest.mark.parametrize(
    "content",
    [
        "ADAL\nAVBR\nRIM\n",
        "My neurons\nname\nADAL\nAVBR\nRIM\n",
        "class,id,name\na,7,ADAL\na,8,AVBR\nb,9,RIM\n",
        ",0\n0,ADAL\n1,AVBR\n2,RIM\n",
        '"","x"\n"1","ADAL"\n"2","AVBR"\n"3","RIM"\n',
        ",Completed\nADAL,True\nAVBR,True\nRIM,True\n",
    ],
)
def test_names_in_any_layout(saved, content):
    names, reading = read_names(saved(content))
    assert names == ["ADAL", "AVBR", "RIM"]
    assert not reading.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("worm\nADAL\nAVBR\n", "'worm' is read as a name, but may be a header"),
        ("motor_neuron\ninter_neuron\n", "'motor_neuron' is read as the header"),
    ],
)
def test_a_first_row_that_may_or_may_not_be_the_header_gets_a_warning(saved, content, message):
    (warning,) = read_names(saved(content)).reading.warnings
    assert message in warning


def test_a_repeated_name_is_refused_with_its_line(saved):
    with pytest.raises(IzhiError, match=r"f\.csv:4: 'B' is listed twice"):
        read_names(saved("name\nB\nA\nB\nA\n"))
