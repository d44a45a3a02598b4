PRAGMA foreign_keys = OFF;
BEGIN TRANSACTION;
CREATE TABLE "Comment" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "body" TEXT NOT NULL,
    "authorId" INTEGER NOT NULL,
    "postId" INTEGER NOT NULL,
    CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES "Post" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "Post" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "published" BOOLEAN NOT NULL DEFAULT true,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "authorId" INTEGER NOT NULL,
    CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO "Post" VALUES(2,'Thoughts on Left open','Example Body 2',1,'2026-12-20T17:15:34.989+00:00',2);
CREATE TABLE "User" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "role" TEXT NOT NULL DEFAULT 'member',
    "zip" TEXT,
    "joinedAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "managerId" INTEGER,
    CONSTRAINT "User_managerId_fkey" FOREIGN KEY ("managerId") REFERENCES "User" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
INSERT INTO "User" VALUES(1,'Billy','billy@example.com','member','changed','2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "User" VALUES(2,'Joe','joe@example.com','member','changed','2026-12-20T17:15:34.527+00:00',NULL);
CREATE TABLE "Vote" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "type" TEXT NOT NULL,
    "userId" INTEGER NOT NULL,
    "commentId" INTEGER NOT NULL,
    CONSTRAINT "Vote_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Vote_commentId_fkey" FOREIGN KEY ("commentId") REFERENCES "Comment" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE _mother_journal (id INTEGER PRIMARY KEY, tbl INTEGER NOT NULL, existed INTEGER NOT NULL, c0, c1, c2, c3, c4, c5, c6);
INSERT INTO "_mother_journal" VALUES(1,1,1,1,'Thoughts on Birds','Example Body 1',1,'2026-12-20T17:15:34.570+00:00',2,NULL);
INSERT INTO "_mother_journal" VALUES(2,0,1,1,'Example Body 1',2,1,NULL,NULL,NULL);
INSERT INTO "_mother_journal" VALUES(3,3,1,1,'Upvote',1,1,NULL,NULL,NULL);
INSERT INTO "_mother_journal" VALUES(4,1,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "_mother_journal" VALUES(5,2,1,1,'Billy','billy@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(6,2,1,1,'Billy','billy@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(7,2,1,1,'Billy','billy@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(8,2,0,1,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "_mother_journal" VALUES(9,2,1,2,'Joe','joe@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(10,2,1,2,'Joe','joe@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(11,2,1,2,'Joe','joe@example.com','member',NULL,'2026-12-20T17:15:34.527+00:00',NULL);
INSERT INTO "_mother_journal" VALUES(12,2,0,2,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE _mother_turn (id INTEGER PRIMARY KEY, token TEXT, holder TEXT, installed TEXT, layout TEXT);
INSERT INTO "_mother_turn" VALUES(1,'7a463d2e-30b6-41f3-9d6b-584cf5c811ec','{"host":"elsewhere","pid":7,"space":"boot pid:[1]","started":"1","thread":"7/task/7","title":"left open","nonce":"8f9e5b41-7cf9-4a51-ab08-5358e2120eb5"}','bf11773347a0d33dc80b6eac17352b6aa07ea4f4fd5b786b0c9d797cb28ca617','[{"table":"Comment","columns":["id","body","authorId","postId"],"keys":1},{"table":"Post","columns":["id","title","body","published","createdAt","authorId"],"keys":1},{"table":"User","columns":["id","name","email","role","zip","joinedAt","managerId"],"keys":1},{"table":"Vote","columns":["id","type","userId","commentId"],"keys":1}]');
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
CREATE TRIGGER _mother_2_replace BEFORE INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_2_insert AFTER INSERT ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."id"; END;
CREATE TRIGGER _mother_2_update BEFORE UPDATE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "email" = NEW."email" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, "id", "name", "email", "role", "zip", "joinedAt", "managerId" FROM "User" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 2, 0, NEW."id"; END;
CREATE TRIGGER _mother_2_delete BEFORE DELETE ON "User" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3, c4, c5, c6) SELECT 2, 1, OLD."id", OLD."name", OLD."email", OLD."role", OLD."zip", OLD."joinedAt", OLD."managerId"; END;
CREATE TRIGGER _mother_3_replace BEFORE INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; END;
CREATE TRIGGER _mother_3_insert AFTER INSERT ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_update BEFORE UPDATE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "userId" = NEW."userId" COLLATE "BINARY" AND "commentId" = NEW."commentId" COLLATE "BINARY"; INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, "id", "type", "userId", "commentId" FROM "Vote" WHERE "id" = NEW."id"; INSERT INTO _mother_journal (tbl, existed, c0) SELECT 3, 0, NEW."id"; END;
CREATE TRIGGER _mother_3_delete BEFORE DELETE ON "Vote" WHEN (SELECT token FROM _mother_turn WHERE id = 1) IS NOT NULL BEGIN INSERT INTO _mother_journal (tbl, existed, c0, c1, c2, c3) SELECT 3, 1, OLD."id", OLD."type", OLD."userId", OLD."commentId"; END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('User',2);
INSERT INTO "sqlite_sequence" VALUES('Post',2);
INSERT INTO "sqlite_sequence" VALUES('Comment',1);
INSERT INTO "sqlite_sequence" VALUES('Vote',1);
COMMIT;
