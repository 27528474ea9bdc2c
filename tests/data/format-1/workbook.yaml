format: 1
preset: api-653
tank:
  name: T-9
  diameter: 10
  courses: [{height: 2.4, thickness: 8}, {height: 2.4, thickness: 6}]
  bottom: {thickness: 8, release_barrier: true, leak_detection: true}
  roof: {thickness: 5}
  steel: {grade: S275JR}
  product: {name: diesel, density: 850, fill_height: 4.5}
  commissioned: 2006-05-01
corrosion: {base: fitted-rates.yaml}
pipeline: {degradation: [power-law], probability: auto}
readings:
  - file: workbook.xlsx
    sheets:
      Cover: cover
      Mantel: {role: readings, header_row: 2, skip_rows: [6], unit: mm, columns: {course: Schuss, location: Stelle, thickness: Dicke}}
      Boden:
        role: readings
        element: bottom
        side: soil
        unit: mm
        scan_threshold: 0.2
        inspected_share: 0.95
        columns: {location: Blech, loss_percent: Verlust, critical_zone: Rand, plate_x: D, plate_y: E}
      Dach: {role: readings, element: roof, unit: mm, date: 2026-05-13, columns: {location: Stelle, thickness: Dicke}}
      Höhen: {role: settlement, unit: mm, columns: {station: Punkt, elevation: Wert}}
      Mängel: {role: findings, priorities: {K2: next-opening}, columns: {part: Teil, text: Befund, recommendation: Massnahme, priority: Klasse}}
      Text: notes
      Alt: ignore
inspection:
  logo: picture.png
  observations:
    - {text: Stair tread loose, priority: before-service, found: 2021-05-01, done: 2021-06-01, photos: [picture.png]}
