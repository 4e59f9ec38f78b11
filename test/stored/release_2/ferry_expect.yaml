format: 2
expect:
  - {label: buoy, near: [340, -110], after: 10, until: 28}
  - {label: ship, sensor: ais, id: "777238077", by: 20}
