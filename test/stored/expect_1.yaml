# Every key of format 1. Never edit this file: users hold files like it.
format: 1
expect:
  - {label: cargo, track: target, by: 9}
  - {label: warship, after: 22, until: 26}
  - {inactive: sonar, after: 1, within: 0.1}
  - {active: camera, until: 26}
  - {max_penalty: 22}
