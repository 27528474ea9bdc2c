"""Two untidy inspection workbooks. Both tanks and all their readings are synthetic."""

import datetime
import random

from openpyxl import Workbook

import tankframe
from tankframe.inputs.cells.tables import TableFile, read_content
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.roles import hints_of
from tankframe.inputs.survey.draft import draft_study
from tankframe.inputs.survey.draft.commented import commented_yaml
from tankframe.inputs.survey.importer import read_workbook
from tankframe.kernel.sheets import Sheet


def sheets_of(content):
    return read_content(content, "a", load_registry()).sheets


def read_sheets(sheets, /, **entry):
    """What is made of these rows, by the sheet's name, with no file. A sheet whose name ends with * is hidden."""
    every = [Sheet(name.rstrip("*"), rows, hidden=name.endswith("*")) for name, rows in sheets.items()]
    visible, hidden = ([sheet for sheet in every if sheet.hidden == each] for each in (False, True))
    return read_workbook(TableFile("a.xlsx", "", visible, [], tuple(hidden)), hints_of(entry, {}))


def drafted_study(path, draft=None, **options):
    """The study that `init --from` writes beside a workbook, loaded with no edit."""
    registry, study = load_registry(), path.with_suffix(".yaml")
    study.write_text(commented_yaml(draft or draft_study([path], path.parent, registry), registry), encoding="utf-8")
    return tankframe.load_study(study, **options)


def _save(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.merge_cells("A1:E1")
    book.save(path)
    return path


def english_workbook(path):
    """An API 650 tank in US units. It lacks only the product's density."""
    scatter = random.Random(104)

    def readings(nominal, loss):
        return [round(nominal - loss + scatter.gauss(0, 0.002), 3) for _ in range(4)]

    points = [f"Reading {number} (in)" for number in range(1, 5)]
    plates = [0.375, 0.3125, 0.25, 0.25, 0.25]
    cover = [
        ["API 653 OUT-OF-SERVICE INSPECTION"],
        ["Synthetic data, made for tests. No such tank exists."],
        [],
        ["Material", "Joint type"],
        ["ASTM A36", "Butt welded"],
        [],
        ["Construction standard", "API 650, 10th edition"],
        ["Client:", "Example Terminals", None, "Job no.:", "24-117"],
        ["Tank No.:", "T-104", None, "Inspection date:", datetime.date(2024, 5, 14)],
        ["Year built", 2016, None, "Next inspection date:", datetime.date(2029, 5, 14)],
        ["Diameter", "52'-6\""],
        ["Shell height: 40 ft"],
        ["Max. fill height (ft): 38"],
        ["Number of courses: 5"],
        ["Roof type: fixed cone"],
        ["Product: Diesel"],
    ]
    shell = [["Shell UT readings"], [], ["Course", "Course height (in)", "Nominal (in)", *points, "Remarks"]]
    shell += [[number, 96, plate, *readings(plate, 0.006)] for number, plate in enumerate(plates, 1)]
    shell[4].append("paint blistered")
    floor = [["Floor UT readings"], [], ["Plate", "Nominal thickness (in)", *points]]
    floor += [[f"F{number}", "5/16", *readings(0.3125, 0.012)] for number in range(1, 9)]
    floor[6][3] = "n/a"
    roof = [["Roof UT readings"], ['Nominal thickness: 3/16"'], [], ["Plate", *points]]
    roof += [[f"R{number}", *readings(0.1875, 0.008)] for number in range(1, 6)]
    return _save(path, {"Cover": cover, "Shell": shell, "Floor": floor, "Roof": roof})


def ukrainian_workbook(path):
    """An RVS-2000 in mm, with decimal commas. It lacks only the product's density."""
    scatter = random.Random(7)

    def comma(number):
        return f"{number:.1f}".replace(".", ",")

    def readings(nominal, loss):
        return [comma(nominal - loss + scatter.gauss(0, 0.06)) for _ in range(4)]

    points = [f"Товщина {number}, мм" for number in range(1, 5)]
    cover = [
        ["Протокол ультразвукової товщинометрії РВС-2000"],
        ["Синтетичні дані для тестів. Такого резервуара не існує."],
        [],
        ["Резервуар №", "Р-7"],
        ["Дата обстеження", "21.08.2023"],
        ["Рік введення в експлуатацію", "2012 р."],
        ["Внутрішній діаметр", "м", "15,18"],
        ["Висота стінки, мм", "11 920"],
        ["Кількість поясів", 8],
        ["Максимальний рівень наливу: 11,2 м"],
        ["Продукт", "дизельне паливо"],
        ["Марка сталі", "Ст3сп5"],
        ["Тип покрівлі", "стаціонарна конічна"],
    ]
    shell = [["Стінка"], [], ["Пояс", "Проектна товщина, мм", *points, "Примітка"]]
    numerals = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII"]
    plates = [9, 8, 7, 6, 6, 6, 6, 6]
    shell += [[numeral, comma(plate), *readings(plate, 0.25)] for numeral, plate in zip(numerals, plates, strict=True)]
    floor = [["Днище"], [], ["Лист", "Номінальна товщина, мм", *points]]
    floor += [[f"Д{number}", "8,0", *readings(8, 0.45)] for number in range(1, 9)]
    floor[5][4] = "—"
    roof = [["Покрівля"], ["Проектна товщина, мм", "5,0"], [], ["Лист", *points]]
    roof += [[f"К{number}", *readings(5, 0.3)] for number in range(1, 6)]
    return _save(path, {"Титул": cover, "Стінка": shell, "Днище": floor, "Покрівля": roof})
