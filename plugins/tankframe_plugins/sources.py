"""The papers that the shipped methods come from. docs/methods.md says what is known of each."""

RESTORATION = "The paper on planning the restoration of steel oil tanks (in Ukrainian)"
SAFE_LIFE = (
    "Grinchenko, Sokolov and Fedorenko, Determination of the safe use of wall vertical tanks "
    "to store petroleum products in service (in Ukrainian)"
)
OPERATIONAL = "Semenets and Afanasyev, Models of the operational reliability of tank structures (in Russian)"
DESIGN = "The paper on the optimal design of steel oil tanks (in Ukrainian)"
SURVEYS = "The paper on planning the surveys of steel oil tanks (in Russian, 2018)"
OWN = "tankframe's own; not in the papers"
API_653 = "API 653, from inspection reports and secondary sources, and not from the standard's own text"
