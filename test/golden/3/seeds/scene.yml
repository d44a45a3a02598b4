$exact: rows
users:
  - id: 7
    name: Kim
    email: kim@example.com
    role: admin
    zip: "$NAME \u003c%"
    joinedAt: "2020-01-02T03:04:05.678Z"
    managerId: 7
    $was: { role: member }
sessions:
  - id: kims-session
    userId: 7
