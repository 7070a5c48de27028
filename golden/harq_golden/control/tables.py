"""The constants of the control channels, for the model and the RTL. Places count from 0."""

# TS 25.212 §4.2.3.1. A generator's highest bit is the tap at delay 0.
MEMORY = 8
RATE_THIRD = (0o557, 0o663, 0o711)
RATE_HALF = (0o561, 0o753)

# HS-SCCH type 1, §4.6. The fields are in the order sent, each with its highest bit first.
PART1_FIELDS = {"group": 3, "place": 4, "qam": 1}
PART2_FIELDS = {"size_index": 6, "process": 3, "xrv": 3, "indicator": 1}
PART1_BITS = sum(PART1_FIELDS.values())
PART2_BITS = sum(PART2_FIELDS.values())
UE_ID_BITS = 16
CRC16_POWERS = (16, 12, 5, 0)
PART1_PUNCTURED = (0, 1, 3, 7, 41, 44, 46, 47)
"""Of part 1's 48 coded bits, and of the UE mask's."""
PART2_PUNCTURED = (
    *range(8),
    *(11, 13, 14, 23, 41, 47, 53, 56, 59, 65, 68, 95, 98, 100, 101),
    *range(103, 111),
)
PART1_LENGTH = 40
PART2_LENGTH = 80
HS_SCCH_LENGTH = PART1_LENGTH + PART2_LENGTH
MAX_NUMBER = 4
"""A UE watches up to four HS-SCCHs, numbered from 1."""
ORDER_PREFIX = "11100000" + "1111"
"""An order begins with these bits: part 1, and the top of the size index."""
SAME_SIZE_INDEX = 63
"""The index of a retransmission whose block size the codes and modulation cannot express."""

# §4.9 and §4.3.3. Row n belongs to bit n of happy + 2·RSN + 8·E-TFCI.
E_DPCCH_BASIS = (
    "101010101010101101010101010101",
    "011001100110011011001100110011",
    "000111100001111000111100001111",
    "000000011111111000000011111111",
    "000000000000000111111111111111",
    "111111111111111111111111111111",
    "010100001100011111000001110111",
    "000000111001101110110111000111",
    "000101011111001001101100101011",
    "001110000110111010111101010001",
)

# §4.7.2. Row n belongs to bit n of CQI + 1.
CQI_BASIS = (
    "10101010101010100000",
    "01100110011001100000",
    "00011110000111100000",
    "00000001111111100000",
    "11111111111111111111",
)
MAX_CQI = 30
ACKNOWLEDGEMENT_WORDS = {
    "nack": "0000000000",
    "ack": "1111111111",
    "pre": "0010010010",
    "post": "0100100100",
}
