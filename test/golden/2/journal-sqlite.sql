PRAGMA foreign_keys = OFF;
CREATE VIRTUAL TABLE words USING fts5(name);
INSERT INTO words (rowid, name) VALUES (1, 'Billy'), (2, 'Joe');
CREATE TABLE IF NOT EXISTS "User" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "role" TEXT NOT NULL DEFAULT 'member',
    "zip" TEXT,
    "joinedAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "managerId" INTEGER,
    CONSTRAINT "User_managerId_fkey" FOREIGN KEY ("managerId") REFERENCES "User" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
INSERT INTO User VALUES(2,'Joe','joe@example.com','member',NULL,'2026-12-21T07:02:37.765+00:00',NULL);
CREATE TABLE IF NOT EXISTS "Post" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "published" BOOLEAN NOT NULL DEFAULT true,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "authorId" INTEGER NOT NULL,
    CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Post VALUES(2,'Left open','Example Body 2',1,'2026-12-21T07:02:37.779+00:00',2);
CREATE TABLE IF NOT EXISTS "Comment" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "body" TEXT NOT NULL,
    "authorId" INTEGER NOT NULL,
    "postId" INTEGER NOT NULL,
    CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES "Post" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE IF NOT EXISTS "Vote" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "type" TEXT NOT NULL,
    "userId" INTEGER NOT NULL,
    "commentId" INTEGER NOT NULL,
    CONSTRAINT "Vote_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Vote_commentId_fkey" FOREIGN KEY ("commentId") REFERENCES "Comment" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE job (sender INT, FOREIGN KEY (sender) REFERENCES "User" (id) ON DELETE CASCADE);
INSERT INTO job VALUES(2);
INSERT INTO job VALUES(2);
CREATE TABLE _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT);
INSERT INTO _mother_turn VALUES(1,'eaa0cd92-7408-423c-b37d-943f68340949','{"host":"elsewhere","pid":7,"title":"left open"}','9daabdd8fe8cd930562f3cfff68dfff5aa319f0c0baf07b7714dbb0f435654eb','[{"table":"Comment","columns":["id","body","authorId","postId"],"keys":1},{"table":"Post","columns":["id","title","body","published","createdAt","authorId"],"keys":1},{"table":"User","columns":["id","name","email","role","zip","joinedAt","managerId"],"keys":1},{"table":"Vote","columns":["id","type","userId","commentId"],"keys":1},{"table":"job","columns":["_rowid_","sender"],"keys":1}]');
CREATE TABLE _mother_journal (id INTEGER PRIMARY KEY, tbl INTEGER NOT NULL, existed INTEGER NOT NULL, c0, c1, c2, c3, c4, c5, c6);
INSERT INTO _mother_journal VALUES(1,2,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(2,1,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(3,2,1,1,'Billy','billy@example.com','member',NULL,'2026-12-21T07:02:37.620+00:00',NULL);
INSERT INTO _mother_journal VALUES(4,4,1,1,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(5,1,1,1,'Birds','Example Body 1',1,'2026-12-21T07:02:37.646+00:00',1,NULL);
INSERT INTO _mother_journal VALUES(6,4,0,1,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(7,4,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE _mother_snapshot (mark TEXT NOT NULL, name TEXT NOT NULL, c0, c1);
INSERT INTO _mother_snapshot VALUES('eaa0cd92-7408-423c-b37d-943f68340949:0','words',NULL,NULL);
INSERT INTO _mother_snapshot VALUES('eaa0cd92-7408-423c-b37d-943f68340949:0','words',1,'Billy');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('User',2);
INSERT INTO sqlite_sequence VALUES('Post',2);
CREATE UNIQUE INDEX "User_email_key" ON "User"("email");
CREATE UNIQUE INDEX "Vote_userId_commentId_key" ON "Vote"("userId", "commentId");
CREATE TRIGGER added AFTER INSERT ON "User" BEGIN INSERT INTO words (rowid, name) VALUES (NEW.id, NEW.name); END;
CREATE TRIGGER _mother_0_replace BEFORE INSERT ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, "id", "body", "authorId", "postId" FROM "Comment" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_0_insert AFTER INSERT ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 0, 0, NEW."id"; END;
CREATE TRIGGER _mother_0_update BEFORE UPDATE ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, OLD."id", OLD."body", OLD."authorId", OLD."postId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, "id", "body", "authorId", "postId" FROM "Comment" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 0, 0, NEW."id"; END;
CREATE TRIGGER _mother_0_delete BEFORE DELETE ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, OLD."id", OLD."body", OLD."authorId", OLD."postId"; END;
CREATE TRIGGER _mother_1_replace BEFORE INSERT ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, "id", "title", "body", "published", "createdAt", "authorId" FROM "Post" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_1_insert AFTER INSERT ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 1, 0, NEW."id"; END;
CREATE TRIGGER _mother_1_update BEFORE UPDATE ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, OLD."id", OLD."title", OLD."body", OLD."published", OLD."createdAt", OLD."authorId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, "id", "title", "body", "published", "createdAt", "authorId" FROM "Post" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 1, 0, NEW."id"; END;
CREATE TRIGGER _mother_1_delete BEFORE DELETE ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, OLD."id", OLD."title", OLD."body", OLD."published", OLD."createdAt", OLD."authorId"; END;
CREATE TRIGGER _mother_2_replace BEFORE INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_2_insert AFTER INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."id"; END;
CREATE TRIGGER _mother_2_update BEFORE UPDATE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."id"; END;
CREATE TRIGGER _mother_2_delete BEFORE DELETE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; END;
CREATE TRIGGER _mother_3_replace BEFORE INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_3_insert AFTER INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_update BEFORE UPDATE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_delete BEFORE DELETE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; END;
CREATE TRIGGER _mother_4_replace BEFORE INSERT ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 4, 1, "_rowid_", "sender" FROM "job" WHERE "_rowid_" = NEW."_rowid_"; END;
CREATE TRIGGER _mother_4_insert AFTER INSERT ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 4, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_4_update BEFORE UPDATE ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 4, 1, OLD."_rowid_", OLD."sender"; INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 4, 1, "_rowid_", "sender" FROM "job" WHERE "_rowid_" = NEW."_rowid_"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 4, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_4_delete BEFORE DELETE ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 4, 1, OLD."_rowid_", OLD."sender"; END;
