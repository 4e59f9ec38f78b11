# Says what each vessel of world.sdf is, and where each sensor stands and how it errs.
format: 2
duration: 120

targets:
  - {track: freighter, class: cargo_ship, pose_topic: poses/freighter}
  - {track: corvette, class: warship, pose_topic: poses/corvette}
  - {track: runabout, class: speedboat, pose_topic: poses/runabout}

sensors:
  - {name: height_gauge, external: true}
  - {name: hydrophone, reach: 200, clutter: 0.2}
  - {name: shore_radar, reach: 600, misses: 0.1, clutter: 1}
  - {name: camera, reach: 220, misses: 0.1, clutter: 0.5, pose_topic: poses/patrol_boat}
  - {name: ais_receiver, reach: 500, pose_topic: poses/patrol_boat}

faults:
  - {kind: silence, platform: patrol_boat, start: 30, end: 45}
  - {adversary: 1, start: 80, end: 95}
