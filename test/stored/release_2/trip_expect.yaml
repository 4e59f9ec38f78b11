format: 2
expect:
  - {label: shoal, after: 62, until: 80}
  - {inactive: camera/label, after: 85, within: 0.1}
  - {label: boat, after: 85, until: 100}
