users:
  $many: 30
  role: { $oneOf: { member: 1, admin: 1 } }
  zip: { $maybe: [0.5, 01234] }
  joinedAt: { $between: [2020-01-01, 2021-01-01] }
  posts:
    $many: { $between: [2, 2] }
    comments: { $many: 1, author: { $existing: 1 } }
