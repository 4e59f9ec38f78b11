# Says what each vessel of world.sdf is, and where each sensor stands.
format: 2
duration: 120

targets:
  - {track: target, class: cargo_ship, pose_topic: poses/freighter}
  - {track: corvette, class: warship, pose_topic: poses/corvette}
  - {track: runabout, class: speedboat, pose_topic: poses/runabout}

sensors:
  - {name: height_gauge, external: true}
  - {name: hydrophone, reach: 200}
  - {name: shore_radar, reach: 600}
  - {name: camera, reach: 220, pose_topic: poses/patrol_boat}
  - {name: ais_receiver, reach: 500, pose_topic: poses/patrol_boat}

faults:
  - {kind: silence, platform: patrol_boat, start: 30, end: 45}
  - {adversary: 1, start: 80, end: 95}
