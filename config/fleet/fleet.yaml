# The sensors of three vessels that each run vessel.yaml. A vessel is a platform, so the selection
# survives the loss of any one. Their drivers give the same status names, which is why each sensor
# takes its statuses from its own vessel's diagnostics topic.
format: 2
classes: [warship, cargo_ship, pirate_skiff, floating_debris]
penalties:
  warship:         [0,     0.450, 0.200, 0.550]
  cargo_ship:      [0.350, 0,     0.325, 0.125]
  pirate_skiff:    [0.175, 0.450, 0,     0.500]
  floating_debris: [0.300, 0.100, 0.275, 0]
decision: minimax
budget: 4
failures: 1
horizon: 2.0
switch_rate: 0.01
stale_after: 3.0

sensors:
  # The first vessel defines each kind of sensor; `<<` copies it to the others.
  - &radar
    <<: &alpha {platform: alpha, diagnostics_topic: /alpha/diagnostics}
    name: alpha_radar
    topic: /alpha/sensors/radar
    health: "radar_driver: *"
    rate: 4
    groups: [[warship, cargo_ship], [pirate_skiff, floating_debris]]
  - &sonar
    <<: *alpha
    name: alpha_sonar
    topic: /alpha/sensors/sonar
    health: "sonar_driver: *"
    rate: 2
    groups: [[warship, pirate_skiff]]
  - &camera
    <<: *alpha
    name: alpha_camera
    topic: /alpha/sensors/camera
    health: "camera_driver: *"
    rate: 2
    accuracy: 0.8
    groups: [[cargo_ship, pirate_skiff]]
  - &infrared
    <<: *alpha
    name: alpha_infrared
    topic: /alpha/sensors/infrared
    health: "infrared_driver: *"
    rate: 2
    accuracy: 0.75
    groups: [[warship, cargo_ship]]

  - <<: [&bravo {platform: bravo, diagnostics_topic: /bravo/diagnostics}, *radar]
    name: bravo_radar
    topic: /bravo/sensors/radar
  - <<: [*bravo, *sonar]
    name: bravo_sonar
    topic: /bravo/sensors/sonar
  - <<: [*bravo, *camera]
    name: bravo_camera
    topic: /bravo/sensors/camera
  - <<: [*bravo, *infrared]
    name: bravo_infrared
    topic: /bravo/sensors/infrared

  - <<: [&charlie {platform: charlie, diagnostics_topic: /charlie/diagnostics}, *radar]
    name: charlie_radar
    topic: /charlie/sensors/radar
  - <<: [*charlie, *sonar]
    name: charlie_sonar
    topic: /charlie/sensors/sonar
  - <<: [*charlie, *camera]
    name: charlie_camera
    topic: /charlie/sensors/camera
  - <<: [*charlie, *infrared]
    name: charlie_infrared
    topic: /charlie/sensors/infrared
