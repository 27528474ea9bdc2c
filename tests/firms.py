"""Whole workbooks in the styles of five invented firms. Every name and number is synthetic."""

import datetime

DAY = datetime.date(2026, 4, 14)


def around(level, count, step=0.002):
    """Readings just under a level, in no order."""
    return [round(level - step * (1 + at * 3 % 4), 3) for at in range(count)]


def commas(values):
    return [f"{each:.1f}".replace(".", ",") for each in values]


US_PLATES = (0.375, 0.3125, 0.25, 0.25)
LEVELS = (0, 2, 3, 2, 0, -2, -3, -2)
# Two labels to a line, a summary, a calibration log, a write-up and signatures. The tank is sound.
GULF = {
    "General Info": [
        ["ABOVEGROUND STORAGE TANK INSPECTION - API 653 INTERNAL"],
        ["Customer:", "Owner 2", None, "Job No.:", 260414],
        ["Facility:", "Terminal 2", None, "Report #:", "R-0414"],
        ["Tank ID:", "TK-52", None, "Date of Inspection:", DAY],
        ["Diameter:", "50 ft", None, "Height:", "32 ft"],
        ["Year Built:", 2009, None, "Capacity (bbl):", 11190],
        ["Product:", "Diesel", None, "Sp. Gr.:", 0.85],
        ["Safe Fill Height:", "30 ft", None, "Joint Efficiency:", 0.85],
        ["Shell Material:", "A36", None, "Roof Type:", "Cone"],
        ["Ambient Temp (F):", 71, None, "Leaks Observed:", "No"],
        ["Min. Shell Thickness Measured (in):", 0.242, None, "Next Internal Due:", 2046],
    ],
    "Write-Up": [
        ["1.0", "SUMMARY"],
        [1.1, "The tank was cleaned and inspected. No leaks, cracks or holes were found in the shell or floor."],
        [1.2, "Hairline cracks were observed in the concrete ringwall."],
        [1.3, "The paint is chalking on the south side. Check the vents for blockage each year."],
    ],
    "Shell UTs": [
        ["Shell Ultrasonic Thickness Readings (inches)"],
        ["Gauge S/N:", 140221, None, "Velocity (in/us):", 0.233],
        ["Ring", "Orig. Thk", "Bottom", "Middle", "Top", "T-min", "Corr. Rate (mpy)", "Status"],
        *([at, each, *around(each, 3), 0.1, 0.4, "OK"] for at, each in enumerate(US_PLATES, 1)),
    ],
    "Floor UTs": [
        ["Floor Plate Thickness (inches)"],
        ["Nominal thickness:", 0.25],
        ["Sheet No.", "Corner A", "Corner B", "Corner C", "Corner D", "Center", "Photo"],
        *([at, *around(0.25, 5), 20 + at] for at in range(1, 7)),
    ],
    "Roof UTs": [
        ["Roof Plate Thickness (inches)"],
        ["Nominal thickness:", 0.1875],
        ["Radial", "Inner", "Mid", "Outer"],
        *([each, *around(0.187, 3)] for each in "NESW"),
    ],
    "Summary": [
        ["Component", "Nominal (in)", "Min. Measured (in)", "Required (in)", "Remaining Life (yrs)"],
        ["Shell", 0.25, 0.242, 0.1, 99],
        ["Floor", 0.25, 0.242, 0.1, 99],
        ["Roof", 0.1875, 0.179, 0.09, 99],
    ],
    "Elevations": [
        ["Shell Settlement Evaluation"],
        ["Point", "Degrees", "Rod Reading (ft)", "Cosine Fit (ft)", "Out-of-Plane (in)"],
        *(
            [at + 1, 45 * at, round(5 + each / 300, 3), round(5 + each / 310, 3), 0.01]
            for at, each in enumerate(LEVELS)
        ),
        [1, 360, 5.0],
        ["Max deflection", None, None, None, 0.01],
    ],
    "Cal Log": [["Time", "Block Thickness (in)", "Reading (in)"], ["08:00", 0.25, 0.251], ["12:00", 0.5, 0.499]],
    "Recommendations": [
        ["No.", "Area", "Description", "Action", "Category"],
        [1, "Shell", "Paint is chalking", "Repaint", "C"],
        [2, "Foundation", "Vegetation at the ringwall", "Remove", "B"],
        [],
        ["Inspector:", "Inspector 2"],
    ],
    "Sign Off": [["Name", "Role", "Cert No."], ["Inspector 2", "API 653", 40211]],
}
SI_PLATES = (12, 10, 8, 8)
# Units in a row of their own, stations across the page, and a scan with its terms in the title.
NORTH_SEA = {
    "Tank Details": [
        ["Item", "Value", "Unit"],
        ["Tank number", "T-310"],
        ["Survey date", DAY],
        ["Date commissioned", datetime.date(2008, 3, 1)],
        ["Nominal diameter", 18, "m"],
        ["Maximum filling height", 7.5, "m"],
        ["Product density", 840, "kg/m3"],
        ["Shell material", "S275JR"],
        ["Floor plate thickness", 8, "mm"],
        ["Roof plate thickness", 5, "mm"],
        ["Roof type", "Fixed dome"],
    ],
    "Shell": [
        [
            "Strake",
            "Strake height",
            "As-built",
            "12 o'clock",
            "3 o'clock",
            "6 o'clock",
            "9 o'clock",
            "Min",
            "Loss",
            "Loss",
        ],
        [None, "m", "mm", "mm", "mm", "mm", "mm", "mm", "mm", "%"],
        *(
            [at, 2, each, *around(each, 4, 0.1), each - 0.4, 0.4, round(40 / each, 1)]
            for at, each in enumerate(SI_PLATES, 1)
        ),
    ],
    "MFL": [
        ["Floor scan (reporting threshold 20%, coverage 97%)"],
        ["Ref", "Plate", "Track", "X (mm)", "Y (mm)", "Surface", "Wall loss %", "Zone"],
        [1, 7, 3, 1200, 340, "Underside", 24, "General"],
        [2, 9, 1, 300, 40, "Topside", 22, "Critical"],
        [3, 15, 6, 4100, 900, "Underside", 21, "General"],
    ],
    "Level Survey": [["Station", *range(1, 9)], ["Level (m)", *(10 + each / 1000 for each in LEVELS)]],
    "Paint DFT": [["Course", "Reading 1 (um)", "Reading 2 (um)"], [1, 250, 270], [2, 240, 300]],
    "Anomaly Register": [
        ["Anomaly No.", "Location", "Anomaly", "Remedial action", "Priority", "Status"],
        ["A1", "Stairway", "Tread corroded through", "Replace tread", "P1", "Closed"],
        ["A2", "Roof", "Coating breakdown", "Recoat", "P3", "Open"],
    ],
}
UK_PLATES = (9, 8, 7, 7)
# Decimal commas, the winds as titles, a previous survey that the cover dates, and a crack.
DNIPRO = {
    "Загальні дані": [
        ["Акт повного технічного обстеження"],
        ["Замовник:", "Замовник 2"],
        ["Резервуар №", "РВС-1000 №4"],
        ["Дата обстеження", "14.04.2026"],
        ["Дата попереднього обстеження", "20.05.2018"],
        ["Рік побудови", 2004],
        ["Діаметр резервуара, мм", 12330],
        ["Висота стінки, мм", 6000],
        ["Висота наливу, м", "5,5"],
        ["Густина продукту, т/м3", "0,84"],
        ["Марка сталі", "09Г2С"],
        ["Товщина днища, мм", 6],
        ["Товщина покрівлі, мм", 4],
    ],
    "Стінка": [
        ["Результати вимірювання товщини стінки, мм"],
        ["№ поясу", "Номінальна товщина", "Попередня товщина", "Пн", "ПнСх", "ПдСх", "ПдЗх", "ПнЗх"],
        *([at, each, *commas([each - 0.1, *around(each, 5, 0.1)])] for at, each in enumerate(UK_PLATES, 1)),
    ],
    "Нівелювання": [
        ["Нівелювання окрайки днища"],
        ["№ точки", "Відлік по рейці, мм", "Різниця суміжних точок, мм"],
        *([at, 1500 + each, 2] for at, each in enumerate(LEVELS, 1)),
    ],
    "Відомість дефектів": [
        ["№ з/п", "Елемент", "Опис дефекту", "Спосіб усунення", "Категорія"],
        [1, "Стінка", "Тріщина у вертикальному шві 1 поясу", "Заварити", "Критичний"],
        [2, "Вимощення", "Просідання", "Відновити", "Малозначний"],
    ],
    "Прилади": [["Прилад", "Заводський №", "Похибка, мм"], ["Товщиномір", 4471, "0,1"]],
}
# Everything on one sheet.
ONE_PAGE = {
    "Report": [
        ["Tank No.", "T-9"],
        ["Client", "Owner 3"],
        ["Inspection date", DAY],
        ["Year built", 2012],
        ["Diameter (ft)", 40],
        ["Max fill height (ft)", 22],
        ["Specific gravity", 0.9],
        ["Joint efficiency", 1],
        ["Bottom thickness (in)", 0.25],
        ["Roof thickness (in)", 0.1875],
        [],
        ["Shell thickness (in)"],
        ["Course", "Course height (ft)", "Grade", "Nominal", "Drop A", "Drop B", "Drop C"],
        *([at, 8, "A36", 0.25, *around(0.25, 3)] for at in (1, 2, 3)),
        [],
        ["Settlement"],
        ["Station", "2016 (in)", "2026 (in)"],
        *(
            [each, 0, level / 50]
            for each, level in zip(("N", "NE", "E", "SE", "S", "SW", "W", "NW"), LEVELS, strict=True)
        ),
        [],
        ["Observation", "Recommendation"],
        ["The anchor bolts are sound", "None"],
        ["The overflow is blocked", "Clear it prior to filling"],
    ]
}
# A survey of plumbness, which is not read, and a finding with a priority in prose.
PRAIRIE = {name: GULF[name] for name in ("General Info", "Shell UTs", "Floor UTs", "Roof UTs")} | {
    "Plumbness": [["Out of plumb (in)"], ["Course", "N", "E", "S", "W"], [4, 0.3, 0.2, 0.4, 0.25]],
    "Narrative": [
        ["4.1 Roof"],
        ["Two rafters are badly corroded (Priority: High)."],
        ["The gauge hatch is in good order."],
    ],
}
