# One vessel of the example fleet. Its topics are relative, so every vessel can run this file in
# its own namespace. The figures are invented for illustration.
format: 2
classes: [warship, cargo_ship, pirate_skiff, floating_debris]
penalties:
  warship:         [0,     0.450, 0.200, 0.550]
  cargo_ship:      [0.350, 0,     0.325, 0.125]
  pirate_skiff:    [0.175, 0.450, 0,     0.500]
  floating_debris: [0.300, 0.100, 0.275, 0]
decision: minimax
budget: 3
failures: 1
horizon: 2.0
switch_rate: 0.01
stale_after: 3.0

sensors:
  - name: radar
    health: "radar_driver: *"
    rate: 4
    groups: [[warship, cargo_ship], [pirate_skiff, floating_debris]]
  - name: sonar
    health: "sonar_driver: *"
    rate: 2
    groups: [[warship, pirate_skiff]]
  - name: camera
    health: "camera_driver: *"
    rate: 2
    accuracy: 0.8
    groups: [[cargo_ship, pirate_skiff]]
  - name: infrared
    health: "infrared_driver: *"
    rate: 2
    accuracy: 0.75
    groups: [[warship, cargo_ship]]
