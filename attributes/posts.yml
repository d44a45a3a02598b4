# yaml-language-server: $schema=../generated/mother/schemas/post.json
Post about Birds:
  body: Swifts can stay in the air for ten months.
