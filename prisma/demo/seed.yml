users:
  $many: 200
  role: { $oneOf: { member: 24, admin: 1 } }
  zip: { $maybe: 0.6 }
posts:
  $many: 500
  author: { $existing: 1 }
  published: { $oneOf: { true: 9, false: 1 } }
  comments:
    $many: { $between: [0, 9] }
    author: { $existing: 1 }
    votes:
      $many: { $between: [0, 12] }
      user: { $existing: 1 }
      type: Upvote
