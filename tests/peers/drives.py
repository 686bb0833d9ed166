"""Three Modbus stations served by pymodbus, for testing the driver against code that is not ours.

Usage: drives.py PORT rtu|ascii [at-rest|b2]

On standard input, "turn" turns the first motor once, and "show ADDRESS" prints one of its registers.
With b2 the stations are ASDA-B2 drives, and "writes" prints how many writes they have had.
"""

import sys
import threading

from pymodbus import FramerType
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartSerialServer

MONITORS = range(4, 9)
FORMAT_8E1 = {"ascii": 4, "rtu": 7}
JOG = 0x405
JOG_COUNTS = {4998: 5000, 4999: -5000}


class Drive(ModbusSlaveContext):
    """Registers 4 to 8 take a selector, and then read as the value that it selects. Input functions are in hex."""

    def __init__(self, station: int, format_code: int, alarm: int, by_selector: dict[int, int]) -> None:
        super().__init__(hr=ModbusSequentialDataBlock(0, [0] * 0x500))
        self.by_selector = by_selector
        self.setValues(3, 0, [1003, alarm])
        self.setValues(3, 0x20A, [0x101, 0x104, 0x116, 0x117, 0x102, 0x22, 0x23, 0x21])
        self.setValues(3, 0x300, [station, 1, format_code])

    def getValues(self, function: int, address: int, count: int = 1) -> list[int]:
        words = super().getValues(function, address, count)
        if function != 3:
            return words
        return [
            self.by_selector.get(word, 0) & 0xFFFF if register in MONITORS else word
            for register, word in enumerate(words, address)
        ]

    def setValues(self, function: int, address: int, values: list[int]) -> None:
        super().setValues(function, address, values)
        if address == JOG:
            self.advance(0, JOG_COUNTS.get(values[0], 0))

    def advance(self, selector: int, by: int) -> None:
        self.by_selector[selector] = self.by_selector.get(selector, 0) + by


class B2(ModbusSlaveContext):
    """Each parameter is two registers. The line settings have a hex digit for each of two ports."""

    writes = 0

    def __init__(self, station: int, format_code: int) -> None:
        super().__init__(hr=ModbusSequentialDataBlock(0, [0] * 0x500))
        super().setValues(3, 0, [1014])
        super().setValues(3, 0x300, [station, 0, 0x11, 0, format_code * 0x11, 0])

    def setValues(self, function: int, address: int, values: list[int]) -> None:
        B2.writes += 1
        super().setValues(function, address, values)


def obey(drive: Drive) -> None:
    for line in sys.stdin:
        match line.split():
            case ["turn"]:
                drive.advance(1, 1)
            case ["show", address]:
                print(drive.getValues(3, int(address, 0))[0], flush=True)
            case ["writes"]:
                print(B2.writes, flush=True)


def main(port: str, framing: str, state: str = "busy") -> None:
    busy = [(0, {0: 5000, 1: 10, 6: 200, 11: 12}), (6, {0: -2500, 1: -2, 11: 104}), (0, {0: 1})]
    drives = busy if state == "busy" else [(0, {}) for _ in busy]
    stations = {station: Drive(station, FORMAT_8E1[framing], *drive) for station, drive in enumerate(drives, 1)}
    if state == "b2":
        stations = {station: B2(station, FORMAT_8E1[framing]) for station in stations}
    threading.Thread(target=obey, args=[stations[1]], daemon=True).start()
    context = ModbusServerContext(slaves=stations, single=False)
    StartSerialServer(context=context, port=port, framer=FramerType(framing), baudrate=9600)


if __name__ == "__main__":
    main(*sys.argv[1:])
