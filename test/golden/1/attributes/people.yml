DEFAULTS:
  active: yes

Scott: &scott
  full_name: Scott Pilgrim
  username: $NAME-$UNIQ(6)
  email: $$NAME@example.com
  phone_number: 01234
  plan: Pro Plus
  balance: 1_200.50
  visits: 9007199254740993
  weight: 7.5e1
  born: 4 March 1990
  settings: { theme: no, zip: 01234, sizes: [1, 2.5, null, true] }
  avatar: !!binary AAEC/w==
  notes: [Scott's Note 2 on Tea]

Ramona:
  <<: *scott
  FullName: Ramona Flowers
  username: 1.10
  active: off
  born: 1991-02-03T04:05:06.789+02:00
  settings: null
  avatar: text
  notes: []
