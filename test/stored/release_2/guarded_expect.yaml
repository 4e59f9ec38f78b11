format: 2
expect:
  - {label: open_water, by: 3}
  - {inactive: radar, after: 4, within: 9}
  - {label: boat, after: 18, until: 29}
  - {max_penalty: 15}
