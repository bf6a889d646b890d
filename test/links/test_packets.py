from hypothesis import given
from hypothesis import strategies as st

from eso_consensus.core.codec import Codec
from eso_consensus.links.duplex import Duplex
from eso_consensus.links.packets import MAX_VALUES, Packer
from eso_consensus.links.wire import Wire

NAMES = ["a", "b", "c"]
batches = st.lists(st.lists(st.integers(-128, 127), max_size=MAX_VALUES), min_size=3, max_size=3)


@given(
    st.binary(max_size=600),
    st.lists(batches, min_size=1, max_size=3),
    st.integers(1, 63),
    st.integers(1, 40),
)
def test_parser_finds_the_good_packets_after_any_bytes(junk, packets, max_symbol, piece):
    packer = Packer(NAMES, max_symbol)
    data = junk + b"".join(map(packer.pack, packets))
    found = [p for i in range(0, len(data), piece) for p in packer.feed(data[i : i + piece])]
    assert found[-len(packets) :] == packets


def test_three_one_bit_symbols_take_six_bytes():
    assert Packer(NAMES, 1).pack([[1], [-1], [0]])[:3] == bytes([0x7E, 0b10100100, 0b00100100])
    assert len(Packer(NAMES, 1).pack([[1], [-1], [0]])) == 6


def test_every_damaged_byte_drops_the_packet():
    packet = Packer(NAMES, 1).pack([[1, 100], [], [-128]])
    for at in range(1, len(packet) - 1):
        for flip in range(1, 256):
            damaged = bytearray(packet)
            damaged[at] ^= flip
            assert Packer(NAMES, 1).feed(bytes(damaged)) == []


def test_packets_of_other_streams_are_dropped():
    packer = Packer(["a", "b", "d"], 1)
    assert packer.feed(Packer(NAMES, 1).pack([[1], [1], [1]])) == []
    assert packer.dropped == 1


def test_the_line_keeps_to_its_baud_with_a_bounded_queue():
    line, packets = Duplex(["a"], ["b"], Wire(Codec(1, 1, 0.5, 0.1), 0.01, 1, False), 1200), []
    for step in range(1000):
        line.take("a", [100] * 10)
        packets.append(line.poll(step / 100).data)
    assert 1100 < len(b"".join(packets)) < 1250
    assert max(len(values) for (values,) in Packer(["a"], 1).feed(b"".join(packets))) == MAX_VALUES
