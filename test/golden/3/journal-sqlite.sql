PRAGMA foreign_keys=OFF;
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
INSERT INTO User VALUES(2,'Example User 1','user1@example.com','member','changed','2026-12-24T20:59:33.507+00:00',NULL);
INSERT INTO User VALUES(7,'Joe','joe','member',NULL,'2026-12-24 20:59:33',NULL);
CREATE TABLE IF NOT EXISTS "Session" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "userId" INTEGER NOT NULL,
    CONSTRAINT "Session_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE IF NOT EXISTS "Post" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "published" BOOLEAN NOT NULL DEFAULT true,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "authorId" INTEGER NOT NULL,
    CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Post VALUES(2,'Left open','Example Body 1',1,'2026-12-24T20:59:33.507+00:00',2);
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
INSERT INTO job VALUES(7);
INSERT INTO job VALUES(7);
CREATE TABLE _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT);
INSERT INTO _mother_turn VALUES(1,'2622322625176433117','{"host":"elsewhere","pid":7,"title":"left open"}','e687325e8bbed3612c0955280056c84d854767c1ad3ce03ab65cb8e0bda0bcc6','[{"table":"Comment","columns":["id","body","authorId","postId"],"keys":1},{"table":"Post","columns":["id","title","body","published","createdAt","authorId"],"keys":1},{"table":"Session","columns":["_rowid_","id","userId"],"keys":1},{"table":"User","columns":["id","name","email","role","zip","joinedAt","managerId"],"keys":1},{"table":"Vote","columns":["id","type","userId","commentId"],"keys":1},{"table":"job","columns":["_rowid_","sender"],"keys":1}]');
INSERT INTO _mother_turn VALUES(3,NULL,NULL,NULL,'{"stamp":"e687325e8bbed3612c0955280056c84d854767c1ad3ce03ab65cb8e0bda0bcc6","shapes":{"Comment":["2b05be3c1777","81e3743a75df"],"Post":["ae4c0c5823cd","689a03aec332"],"Session":["540a80a37bf0","5088b6be35a4"],"User":["45dd1d294fb2","dac8fe1f12ac"],"Vote":["bc973279cc01","6a2966fcf9e1"],"job":["b08ddd0bb40a","3750ad5e8054"]}}');
CREATE TABLE _mother_journal (id INTEGER PRIMARY KEY, tbl INTEGER NOT NULL, existed INTEGER NOT NULL, c0, c1, c2, c3, c4, c5, c6);
INSERT INTO _mother_journal VALUES(1,3,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(2,1,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(3,3,1,1,'Billy','billy@example.com','member',NULL,'2026-12-24T20:59:32.153+00:00',NULL);
INSERT INTO _mother_journal VALUES(4,3,1,1,'Billy','billy@example.com','member',NULL,'2026-12-24T20:59:32.153+00:00',NULL);
INSERT INTO _mother_journal VALUES(5,3,1,1,'Billy','billy@example.com','member',NULL,'2026-12-24T20:59:32.153+00:00',NULL);
INSERT INTO _mother_journal VALUES(6,3,0,1,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(7,3,1,2,'Example User 1','user1@example.com','member',NULL,'2026-12-24T20:59:33.507+00:00',NULL);
INSERT INTO _mother_journal VALUES(8,3,1,2,'Example User 1','user1@example.com','member',NULL,'2026-12-24T20:59:33.507+00:00',NULL);
INSERT INTO _mother_journal VALUES(9,3,1,2,'Example User 1','user1@example.com','member',NULL,'2026-12-24T20:59:33.507+00:00',NULL);
INSERT INTO _mother_journal VALUES(10,3,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(11,3,0,7,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(12,5,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(13,5,0,3,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(14,3,1,1,'Billy','billy@example.com','member','changed','2026-12-24T20:59:32.153+00:00',NULL);
INSERT INTO _mother_journal VALUES(15,5,1,1,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO _mother_journal VALUES(16,1,1,1,'Birds','Example Body 1',1,'2026-12-24T20:59:32.153+00:00',1,NULL);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('User',7);
INSERT INTO sqlite_sequence VALUES('Post',2);
CREATE UNIQUE INDEX "User_email_key" ON "User"("email");
CREATE UNIQUE INDEX "Vote_userId_commentId_key" ON "Vote"("userId", "commentId");
CREATE TRIGGER _mother_0_replace BEFORE INSERT ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, "id", "body", "authorId", "postId" FROM "Comment" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_0_insert AFTER INSERT ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 0, 0, NEW."id"; END;
CREATE TRIGGER _mother_0_update BEFORE UPDATE ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, OLD."id", OLD."body", OLD."authorId", OLD."postId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, "id", "body", "authorId", "postId" FROM "Comment" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 0, 0, NEW."id"; END;
CREATE TRIGGER _mother_0_delete BEFORE DELETE ON "Comment" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 0, 1, OLD."id", OLD."body", OLD."authorId", OLD."postId"; END;
CREATE TRIGGER _mother_1_replace BEFORE INSERT ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, "id", "title", "body", "published", "createdAt", "authorId" FROM "Post" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_1_insert AFTER INSERT ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 1, 0, NEW."id"; END;
CREATE TRIGGER _mother_1_update BEFORE UPDATE ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, OLD."id", OLD."title", OLD."body", OLD."published", OLD."createdAt", OLD."authorId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, "id", "title", "body", "published", "createdAt", "authorId" FROM "Post" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 1, 0, NEW."id"; END;
CREATE TRIGGER _mother_1_delete BEFORE DELETE ON "Post" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5) SELECT 1, 1, OLD."id", OLD."title", OLD."body", OLD."published", OLD."createdAt", OLD."authorId"; END;
CREATE TRIGGER _mother_2_replace BEFORE INSERT ON "Session" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, "_rowid_", "id", "userId" FROM "Session" WHERE "id" = NEW."id" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, "_rowid_", "id", "userId" FROM "Session" WHERE "_rowid_" = NEW."_rowid_"; END;
CREATE TRIGGER _mother_2_insert AFTER INSERT ON "Session" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_2_update BEFORE UPDATE ON "Session" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, OLD."_rowid_", OLD."id", OLD."userId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, "_rowid_", "id", "userId" FROM "Session" WHERE "id" = NEW."id" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, "_rowid_", "id", "userId" FROM "Session" WHERE "_rowid_" = NEW."_rowid_"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_2_delete BEFORE DELETE ON "Session" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2) SELECT 2, 1, OLD."_rowid_", OLD."id", OLD."userId"; END;
CREATE TRIGGER _mother_3_replace BEFORE INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_3_insert AFTER INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_update BEFORE UPDATE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_delete BEFORE DELETE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 3, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; END;
CREATE TRIGGER _mother_4_replace BEFORE INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_4_insert AFTER INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 4, 0, NEW."id"; END;
CREATE TRIGGER _mother_4_update BEFORE UPDATE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 4, 0, NEW."id"; END;
CREATE TRIGGER _mother_4_delete BEFORE DELETE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 4, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; END;
CREATE TRIGGER _mother_5_replace BEFORE INSERT ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 5, 1, "_rowid_", "sender" FROM "job" WHERE "_rowid_" = NEW."_rowid_"; END;
CREATE TRIGGER _mother_5_insert AFTER INSERT ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 5, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_5_update BEFORE UPDATE ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 5, 1, OLD."_rowid_", OLD."sender"; INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 5, 1, "_rowid_", "sender" FROM "job" WHERE "_rowid_" = NEW."_rowid_"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 5, 0, NEW."_rowid_"; END;
CREATE TRIGGER _mother_5_delete BEFORE DELETE ON "job" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1) SELECT 5, 1, OLD."_rowid_", OLD."sender"; END;
PRAGMA foreign_keys=ON;
