"""Files of each format, written by other programs' libraries from rows of cells."""

import datetime as dt
import io

import openpyxl
import pandas as pd
import xlwt


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    day = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, *[day] * isinstance(cell, dt.date))
    return saved(book)


def ods(sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="odf") as book:
        for name, rows in sheets.items():
            frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
            frame.to_excel(book, sheet_name=name, header=False, index=False)
    return stream.getvalue()


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def gdt(names, rows, frequency, start, kind="time-series", doctype='SYSTEM "gretldata.dtd"'):
    variables = "".join(f'<variable name="{name}"/>' for name in names)
    observations = "".join(f"<obs>{' '.join(map(str, row))} </obs>\n" for row in rows)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE gretldata {doctype}>\n'
        f'<gretldata version="1.4" frequency="{frequency}" startobs="{start}" type="{kind}">\n'
        f"<variables>{variables}</variables><observations>{observations}</observations></gretldata>"
    ).encode()
