format: 1
source: An example that uses the keys of surveys, linings, deratings and changes of service. Its numbers are illustrative.
tank:
  base: tank.toml
  roof: {type: internal-floating, thickness: 4}
  deck: {thickness: 5}
  age: 6
  history:
    - {at: 2, element: bottom, repair: full, thickness: 7}
    - {at: 2, element: bottom, repair: lining, life: 3, factor: 0.4}
corrosion:
  bottom: {general: {distribution: normal, mean: 0.15, sd: 0.045}}
  changes: [{at: 5, elements: [bottom], factor: 1.2}]
actions:
  - name: survey
    title: Scan the floor
    fee: 300
    fee_share: 0.01
    repairs: {}
    measures: {bottom: {thickness_error: 0.2, pit_error: 0.3, scanned_share: 0.9, inspected_share: 0.9}}
    may_renew: {floor: [bottom]}
  - {name: line, repairs: {bottom: lining}, life: 4, factor: 0.5, fee: 40000}
  - {name: derate, fill_height: 5}
  - {name: halve, fill_share: 0.5}
budget: none
pipeline:
  degradation: [linear]
  limit_states: [{use: min-thickness, elements: [bottom]}]
  probability: exact
  aggregation: weakest-link
  cost: {use: price-list, visit: 0, failure_loss: 10000, capacity_price: 1, tank_value: 100000,
         prices: {bottom: {full: 30000, lining: 2000}}}
  discounting: {use: continuous, interest_rate: 0.03}
  planner: adaptive
horizon: 30
step: 4
target: 0.99
