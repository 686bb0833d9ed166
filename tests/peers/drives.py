"""Three Modbus stations served by pymodbus, for testing the driver against code that is not ours.

Usage: drives.py PORT rtu|ascii
"""

import sys

from pymodbus import FramerType
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer

MONITORS = range(4, 9)


class Drive(ModbusSlaveContext):
    """Registers 4 to 8 take a selector, and then read as the value that it selects."""

    def __init__(self, alarm: int, by_selector: dict[int, int]) -> None:
        super().__init__(hr=ModbusSequentialDataBlock(0, [0] * 0x500))
        self.by_selector = by_selector
        self.setValues(3, 1, [alarm])

    def getValues(self, function: int, address: int, count: int = 1) -> list[int]:
        words = super().getValues(function, address, count)
        if function != 3:
            return words
        return [
            self.by_selector.get(word, 0) & 0xFFFF if register in MONITORS else word
            for register, word in enumerate(words, address)
        ]


def main(port: str, framing: str) -> None:
    stations = {
        1: Drive(0, {0: 5000, 1: 10, 6: 200, 11: 12}),
        2: Drive(6, {0: -2500, 1: -2, 11: 104}),
        3: Drive(0, {0: 1}),
    }
    context = ModbusServerContext(slaves=stations, single=False)
    StartSerialServer(context=context, port=port, framer=FramerType(framing), baudrate=9600)


if __name__ == "__main__":
    main(*sys.argv[1:])
