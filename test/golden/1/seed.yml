people:
  scott:
  RAMONA:
  O’Brien: { plan: free, phone: +49 30 1 }
  李雷:
notes:
  - James' note 01 ON Bob's Burgers
  - O'Brien's Note 3 on "Al's Note 4 on C++"
  - { owner: Scott, position: 5, topic: Birds }
teams: [Reds, The Very Long Name of a Team, The Very Long Name of a Club]
subscribers: [Ann Lee, ann lee, Zoë, 李雷, kim@example.org]
byUuid: Scott
byCuid: Scott
byUlid: Scott
byInts: [Scott, scott]
byBigInt: Scott
byBytes: Scott
