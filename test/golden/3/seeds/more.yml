votes:
  - { type: Upvote, userId: 7, comment: { $ref: first } }
users:
  ida: { name: Ida Berg, email: ida@example.com }
