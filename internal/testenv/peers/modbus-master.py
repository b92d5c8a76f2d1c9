#!/usr/bin/python3
"""A control system that is the Modbus master of both `stoker rig` and stoker's server, on loopback.

The server's signals must be float32 in ABCD order, at the numbers of the rig's
own: what the rig has in input registers goes to holding registers, Enable to
coil 0, and the commands and the heartbeat come from input registers.
"""
import argparse
import csv
import logging
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

UNIT = 1


def blocks(rows):
    """Joins the rows of a register map into runs of (address, count)."""
    runs = []
    for row in rows:
        address, count = int(row["address"]), 2 if row["format"] == "float32" else 1
        if runs and sum(runs[-1]) == address:
            runs[-1][1] += count
        else:
            runs.append([address, count])
    return runs


def granted(reply):
    if isinstance(reply, ModbusException):
        raise reply
    return not reply.isError()


def copy(source, target, runs):
    """Stops at a refusal, so that the heartbeat never goes ahead of the commands."""
    for address, count in runs:
        reply = source.read_input_registers(address, count, slave=UNIT)
        if not granted(reply) or not granted(target.write_registers(address, reply.registers, slave=UNIT)):
            return


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=argparse.FileType(encoding="utf-8"), help="what `stoker registers` prints")
    parser.add_argument("--rig", type=int, required=True, metavar="PORT")
    parser.add_argument("--stoker", type=int, required=True, metavar="PORT")
    parser.add_argument("--period", type=float, default=0.25, metavar="SECONDS", help="of a scan")
    parser.add_argument("--source", default="127.0.0.1", metavar="ADDRESS", help="from which to reach stoker")
    parser.add_argument("--inputs-only", action="store_true", help="never read the commands")
    args = parser.parse_args()
    logging.disable(logging.CRITICAL)  # it logs every refusal and every failed connection

    rows = list(csv.DictReader(args.map))
    inputs = blocks(r for r in rows if r["table"] == "holding_register" and r["access"] == "write")
    commands = [] if args.inputs_only else blocks(r for r in rows if r["table"] == "input_register")
    rig = ModbusTcpClient("127.0.0.1", port=args.rig, timeout=1)
    stoker = ModbusTcpClient("127.0.0.1", port=args.stoker, timeout=1, source_address=(args.source, 0))
    print("polling", flush=True)
    while True:
        due = time.monotonic() + args.period
        try:
            copy(rig, stoker, inputs)
            enable = rig.read_discrete_inputs(0, 1, slave=UNIT)
            if granted(enable):
                granted(stoker.write_coil(0, enable.bits[0], slave=UNIT))
            copy(stoker, rig, commands)
        except (ModbusException, OSError):
            rig.close()
            stoker.close()
        time.sleep(max(due - time.monotonic(), 0))


main()
