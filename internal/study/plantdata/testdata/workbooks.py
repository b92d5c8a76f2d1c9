#!/usr/bin/python3
"""Writes the workbooks in this directory with openpyxl (Debian's python3-openpyxl). The data are made up."""
import os
from datetime import datetime, timedelta

from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

os.chdir(os.path.dirname(os.path.abspath(__file__)))
START = datetime(2024, 3, 14, 23, 59, 57)


def after(seconds):
    return START + timedelta(seconds=seconds)


def sheet(book, name, rows, at=(1, 1)):
    s = book.create_sheet(name)
    for r, row in enumerate(rows, at[0]):
        for c, value in enumerate(row, at[1]):
            if value is not None:
                s.cell(r, c, value)
    return s


def new():
    book = Workbook()
    book.remove(book.active)
    return book


# A cover, a hidden copy, and a table that starts at B5 under a title, with units, holes and a remark.
book = new()
sheet(book, "Cover", [["Line 2"], ["Exported", START], ["Rows", 6]])
rows = [["Time", "Steam,\nnet", "O2", "Feed on"], [None, "t/h", "%"],
        [after(0), 40.125, 7, True], [after(1), None, 7.5, True], [after(2), 41.5, "#N/A", False],
        [after(3), 42, 8, False, None, "soot blowing"], [after(4), "No Data", 1e-5, True], [after(5), "43.5", 9, True]]
sheet(book, "Old", rows).sheet_state = "hidden"
data = sheet(book, "Data", rows, at=(5, 2))
data["A1"], data["A2"], data["B2"] = "Report of line 2", "Exported", START
data["C7"].number_format, data["D7"].number_format = '0.00 "days"', "[Red]0.0;General"
data["A900"].number_format = "0.0"  # a row with a style and nothing else
book.save("report.xlsx")

# A sheet for each way to write a time, counted from 1904.
book = new()
book.epoch = CALENDAR_MAC_1904
sheet(book, "Seconds", [["Time", "a"]] + [[after(k), k] for k in range(600)])
sheet(book, "Tenths", [["Time", "a"]] + [[after(k / 10), k] for k in range(12)])
sheet(book, "Apart", [["Date", "Time", "a"]] + [[after(k).date(), after(k).time(), k] for k in range(5)])
sheet(book, "Elapsed", [["Time", "a"]] + [[timedelta(hours=23 + k), k] for k in range(3)])
sheet(book, "Text", [["Tag", "Time", "Value"]] + [[tag, after(k).strftime("%d.%m.%Y %H:%M:%S"), "%d,5" % k] for tag in "ab" for k in range(2)])
book.save("times.xlsx")
