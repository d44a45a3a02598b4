---
Joe:
	zip: "1"
---
“Ann”:
	zip: "2"
---
