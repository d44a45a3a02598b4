# yaml-language-server: $schema=../generated/mother/schemas/user.json
DEFAULTS:
  role: member

Scott:
  name: Scott Pilgrim
  email: scott@example.com
  zip: 01234
  joinedAt: 3 days ago
  manager: Joe

Joe:
  email: joe@example.com
