"""A pymodbus device for the client's tests: device.py tcp PORT, or device.py rtu PATH."""
import asyncio
import logging
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer

logging.disable(logging.ERROR)  # it logs the refusals that the tests ask for

BIG, LITTLE = Endian.Big, Endian.Little

# Eight registers for each of ABCD, CDAB, BADC and DCBA, from 0, 10, 20 and 30.
inputs = {}
for i, (byte, word) in enumerate([(BIG, BIG), (BIG, LITTLE), (LITTLE, BIG), (LITTLE, LITTLE)]):
    values = BinaryPayloadBuilder(byteorder=byte, wordorder=word)
    values.add_32bit_float(123.5)
    values.add_32bit_int(-100000)
    values.add_32bit_uint(3000000000)
    values.add_16bit_int(-300)
    values.add_16bit_uint(40000)
    inputs.update(enumerate(values.to_registers(), 10 * i))
    # And twelve from 100, 120, 140 and 160.
    values.reset()
    values.add_64bit_float(1234.5678)
    values.add_64bit_int(-5000000000123)
    values.add_64bit_uint(0xFEDCBA9876543000)
    inputs.update(enumerate(values.to_registers(), 100 + 20 * i))

device = ModbusSlaveContext(
    ir=ModbusSparseDataBlock(inputs),
    hr=ModbusSparseDataBlock({a: 0x00F0 for a in range(8)}),
    di=ModbusSparseDataBlock({a: a == 9 for a in range(12)}),
    co=ModbusSparseDataBlock({a: False for a in range(12)}),
    zero_mode=True,
)
context = ModbusServerContext(slaves={1: device}, single=False)


async def serve(transport, where):
    if transport == "tcp":
        server = ModbusTcpServer(context, address=("127.0.0.1", int(where)))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        print("tcp://127.0.0.1:%d" % server.server.sockets[0].getsockname()[1], flush=True)
        await serving
    else:
        server = ModbusSerialServer(context, ModbusRtuFramer, port=where, baudrate=19200)
        await server.start()
        print("ready", flush=True)
        await server.serve_forever()


asyncio.run(serve(*sys.argv[1:]))
