$exact: true
Users:
  Joe:
    email: joe@example.com
  Ann:
    $as: user Ann
    email: ann@example.com
posts:
  - $as: post (1)
    author: Joe
    title: No template
    body: costs $$NAME
comments:
  - author: { $ref: user Ann }
    post: { $ref: post (1) }
    body: First
---
users:
  - $ref: user Ann
    manager: Joe
votes: 1
