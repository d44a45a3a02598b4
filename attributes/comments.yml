# yaml-language-server: $schema=../generated/mother/schemas/comment.json
Joe's Comment on Post about Birds:
  body: They even sleep up there.
