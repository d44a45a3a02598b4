SET foreign_key_checks = 0;
CREATE TABLE `Comment` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `body` varchar(191) NOT NULL,
  `authorId` int(11) NOT NULL,
  `postId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Comment_authorId_fkey` (`authorId`),
  KEY `Comment_postId_fkey` (`postId`),
  CONSTRAINT `Comment_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT `Comment_postId_fkey` FOREIGN KEY (`postId`) REFERENCES `Post` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
CREATE TABLE `Post` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `title` varchar(191) NOT NULL,
  `body` varchar(191) NOT NULL,
  `published` tinyint(1) NOT NULL DEFAULT 1,
  `createdAt` datetime(3) NOT NULL DEFAULT current_timestamp(3),
  `authorId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Post_authorId_fkey` (`authorId`),
  CONSTRAINT `Post_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Post` VALUES
(2,'Left open','Example Body 1',1,'2026-12-24 20:59:38.719',2);
CREATE TABLE `Session` (
  `id` varchar(191) NOT NULL,
  `userId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Session_userId_fkey` (`userId`),
  CONSTRAINT `Session_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
CREATE TABLE `User` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(191) NOT NULL,
  `email` varchar(191) NOT NULL,
  `role` enum('member','admin') NOT NULL DEFAULT 'member',
  `zip` varchar(191) DEFAULT NULL,
  `joinedAt` datetime(3) NOT NULL DEFAULT current_timestamp(3),
  `managerId` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `User_email_key` (`email`),
  KEY `User_managerId_fkey` (`managerId`),
  CONSTRAINT `User_managerId_fkey` FOREIGN KEY (`managerId`) REFERENCES `User` (`id`) ON DELETE SET NULL ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=8 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `User` VALUES
(2,'Example User 1','user1@example.com','member','changed','2026-12-24 20:59:38.703',NULL),
(7,'Joe','joe','member',NULL,'2026-12-24 20:59:38.779',NULL);
CREATE TABLE `Vote` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `type` enum('Upvote','Downvote') NOT NULL,
  `userId` int(11) NOT NULL,
  `commentId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Vote_userId_commentId_key` (`userId`,`commentId`),
  KEY `Vote_commentId_fkey` (`commentId`),
  CONSTRAINT `Vote_commentId_fkey` FOREIGN KEY (`commentId`) REFERENCES `Comment` (`id`) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT `Vote_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
CREATE TABLE `_mother_0` (
  `id` bigint(20) unsigned NOT NULL,
  `k` binary(32) NOT NULL,
  `existed` tinyint(1) NOT NULL,
  `c0` int(11) DEFAULT NULL,
  `c1` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c2` int(11) DEFAULT NULL,
  `c3` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`,`k`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `_mother_1` (
  `mark` varchar(64) CHARACTER SET ascii COLLATE ascii_general_ci NOT NULL,
  `checksum` varchar(32) DEFAULT NULL,
  `c0` int(11) DEFAULT NULL
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `_mother_1` VALUES
('2105169627881174963:0','3459908756',NULL),
('2105169627881174963:0',NULL,1);
CREATE TABLE `_mother_2` (
  `id` bigint(20) unsigned NOT NULL,
  `k` binary(32) NOT NULL,
  `existed` tinyint(1) NOT NULL,
  `c0` int(11) DEFAULT NULL,
  `c1` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c2` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c3` tinyint(1) DEFAULT NULL,
  `c4` datetime(3) DEFAULT NULL,
  `c5` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`,`k`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `_mother_2` VALUES
(102225464810028446,0xE29C9C180C6279B0B02ABD6A1801C7C04082CF486EC027AA13515E4F3884BB6B,0,2,'Left open','Example Body 1',1,'2026-12-24 20:59:38.719',2),
(102225464810028454,0xEB1E33E8A81B697B75855AF6BFCDBCBF7CBBDE9F94962CEAEC1ED8AF21F5A50F,1,1,'Birds','Example Body 1',1,'2026-12-24 20:59:36.380',1);
CREATE TABLE `_mother_3` (
  `id` bigint(20) unsigned NOT NULL,
  `k` binary(32) NOT NULL,
  `existed` tinyint(1) NOT NULL,
  `c0` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c1` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`,`k`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `_mother_4` (
  `id` bigint(20) unsigned NOT NULL,
  `k` binary(32) NOT NULL,
  `existed` tinyint(1) NOT NULL,
  `c0` int(11) DEFAULT NULL,
  `c1` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c2` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c3` enum('member','admin') CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c4` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c5` datetime(3) DEFAULT NULL,
  `c6` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`,`k`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `_mother_4` VALUES
(102225464810028444,0xE29C9C180C6279B0B02ABD6A1801C7C04082CF486EC027AA13515E4F3884BB6B,0,2,'Example User 1','user1@example.com','member',NULL,'2026-12-24 20:59:38.703',NULL),
(102225464810028448,0xEB1E33E8A81B697B75855AF6BFCDBCBF7CBBDE9F94962CEAEC1ED8AF21F5A50F,1,1,'Billy','billy@example.com','member',NULL,'2026-12-24 20:59:36.368',NULL),
(102225464810028450,0xE29C9C180C6279B0B02ABD6A1801C7C04082CF486EC027AA13515E4F3884BB6B,1,2,'Example User 1','user1@example.com','member',NULL,'2026-12-24 20:59:38.703',NULL),
(102225464810028452,0x7A61B53701BEFDAE0EEEFFAECC73F14E20B537BB0F8B91AD7C2936DC63562B25,0,7,'Joe','joe','member',NULL,'2026-12-24 20:59:38.779',NULL),
(102225464810028454,0xEB1E33E8A81B697B75855AF6BFCDBCBF7CBBDE9F94962CEAEC1ED8AF21F5A50F,1,1,'Billy','billy@example.com','member','changed','2026-12-24 20:59:36.368',NULL);
CREATE TABLE `_mother_5` (
  `id` bigint(20) unsigned NOT NULL,
  `k` binary(32) NOT NULL,
  `existed` tinyint(1) NOT NULL,
  `c0` int(11) DEFAULT NULL,
  `c1` enum('Upvote','Downvote') CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci DEFAULT NULL,
  `c2` int(11) DEFAULT NULL,
  `c3` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`,`k`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `_mother_journal` (
  `id` bigint(20) unsigned NOT NULL,
  `tbl` int(11) NOT NULL,
  PRIMARY KEY (`id`,`tbl`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `_mother_journal` VALUES
(102225464810028444,4),
(102225464810028446,2),
(102225464810028448,4),
(102225464810028450,4),
(102225464810028452,4),
(102225464810028454,2),
(102225464810028454,4);
CREATE TABLE `_mother_turn` (
  `id` int(11) NOT NULL,
  `token` varchar(36) DEFAULT NULL,
  `holder` text DEFAULT NULL,
  `installed` varchar(64) DEFAULT NULL,
  `layout` longtext DEFAULT NULL,
  `parked` longtext DEFAULT NULL,
  `beat` bigint(20) DEFAULT NULL,
  `link` bigint(20) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `_mother_turn` VALUES
(1,'2105169627881174963','{\"host\":\"elsewhere\",\"pid\":7,\"title\":\"left open\"}','ebf9219f525cfc82539bb004716ead4485869ac1815b36dac34e8bd59b42ac34',NULL,NULL,0,0),
(2,NULL,NULL,NULL,'[{\"table\":\"Comment\",\"columns\":[{\"name\":\"id\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"body\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"authorId\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"postId\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[0]},{\"table\":\"job\",\"columns\":[{\"name\":\"sender\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[]},{\"table\":\"Post\",\"columns\":[{\"name\":\"id\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"title\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"body\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"published\",\"type\":\"tinyint(1)\",\"isGenerated\":false},{\"name\":\"createdAt\",\"type\":\"datetime(3)\",\"isGenerated\":false},{\"name\":\"authorId\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[0]},{\"table\":\"Session\",\"columns\":[{\"name\":\"id\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"userId\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[0]},{\"table\":\"User\",\"columns\":[{\"name\":\"id\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"name\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"email\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"role\",\"type\":\"enum(\'member\',\'admin\') COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"zip\",\"type\":\"varchar(191) COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"joinedAt\",\"type\":\"datetime(3)\",\"isGenerated\":false},{\"name\":\"managerId\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[0]},{\"table\":\"Vote\",\"columns\":[{\"name\":\"id\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"type\",\"type\":\"enum(\'Upvote\',\'Downvote\') COLLATE utf8mb4_unicode_ci\",\"isGenerated\":false},{\"name\":\"userId\",\"type\":\"int(11)\",\"isGenerated\":false},{\"name\":\"commentId\",\"type\":\"int(11)\",\"isGenerated\":false}],\"keys\":[0]}]',NULL,0,0),
(3,NULL,NULL,NULL,'{\"stamp\":\"ebf9219f525cfc82539bb004716ead4485869ac1815b36dac34e8bd59b42ac34\",\"shapes\":{\"Comment\":[\"71c667b10e5c\",\"369d42b0ec6a\"],\"job\":[\"d5a10fd96239\",\"ee83e461c8a1\"],\"Post\":[\"3c4599403f1c\",\"2d901a9b9bf8\"],\"Session\":[\"109995747b39\",\"1f762963a597\"],\"User\":[\"f96fbeccd2d5\",\"186396176a32\"],\"Vote\":[\"fe1e9b538bbf\",\"6c610f2c61de\"]}}',NULL,NULL,NULL);
CREATE TABLE `job` (
  `sender` int(11) DEFAULT NULL,
  KEY `sender` (`sender`),
  CONSTRAINT `job_ibfk_1` FOREIGN KEY (`sender`) REFERENCES `User` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `job` VALUES
(7),
(7);
SET foreign_key_checks = 1, @mode = @@sql_mode, sql_mode = 'ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO';
CREATE TRIGGER _mother_4_insert AFTER INSERT ON `User` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 4); INSERT INTO _mother_4 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`name`, NEW.`email`, NEW.`role`, NEW.`zip`, NEW.`joinedAt`, NEW.`managerId`); END IF; END;
CREATE TRIGGER _mother_4_update BEFORE UPDATE ON `User` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 4); INSERT INTO _mother_4 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`name`, OLD.`email`, OLD.`role`, OLD.`zip`, OLD.`joinedAt`, OLD.`managerId`); IF @@foreign_key_checks AND (NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY))) THEN INSERT INTO _mother_4 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_2 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`title`, t.`body`, t.`published`, t.`createdAt`, t.`authorId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Post` t FORCE INDEX (`Post_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 2); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_3 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`userId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Session` t FORCE INDEX (`Session_userId_fkey`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 3); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_4 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`name`, t.`email`, t.`role`, t.`zip`, t.`joinedAt`, t.`managerId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `User` t FORCE INDEX (`User_managerId_fkey`) ON t.`managerId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 4); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_userId_commentId_key`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_4 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_4 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_4_rekey AFTER UPDATE ON `User` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN IF NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY)) THEN SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(*) INTO _mother_skipped FROM `User` t WHERE t.`id` = OLD.`id` AND CAST(OLD.`id` AS BINARY) <=> CAST(t.`id` AS BINARY) LOCK IN SHARE MODE; IF NOT _mother_skipped THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 4); INSERT INTO _mother_4 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`name`, NEW.`email`, NEW.`role`, NEW.`zip`, NEW.`joinedAt`, NEW.`managerId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_4 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_2 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`title`, t.`body`, t.`published`, t.`createdAt`, t.`authorId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Post` t FORCE INDEX (`Post_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 2); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_3 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`userId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Session` t FORCE INDEX (`Session_userId_fkey`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 3); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_4 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`name`, t.`email`, t.`role`, t.`zip`, t.`joinedAt`, t.`managerId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `User` t FORCE INDEX (`User_managerId_fkey`) ON t.`managerId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 4); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_userId_commentId_key`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_4 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_4 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END IF; END IF; END;
CREATE TRIGGER _mother_4_delete BEFORE DELETE ON `User` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 4); INSERT INTO _mother_4 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`name`, OLD.`email`, OLD.`role`, OLD.`zip`, OLD.`joinedAt`, OLD.`managerId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_4 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); INSERT INTO _mother_0 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); INSERT INTO _mother_2 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_0 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_commentId_fkey`) ON t.`commentId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_2 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`title`, t.`body`, t.`published`, t.`createdAt`, t.`authorId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Post` t FORCE INDEX (`Post_authorId_fkey`) ON t.`authorId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 2); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_2 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_postId_fkey`) ON t.`postId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_3 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`userId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Session` t FORCE INDEX (`Session_userId_fkey`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 3); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_4 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`name`, t.`email`, t.`role`, t.`zip`, t.`joinedAt`, t.`managerId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `User` t FORCE INDEX (`User_managerId_fkey`) ON t.`managerId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 4); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_4 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_userId_commentId_key`) ON t.`userId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_4 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_4 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; DELETE FROM _mother_0 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_0 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; DELETE FROM _mother_2 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_2 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_2_insert AFTER INSERT ON `Post` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 2); INSERT INTO _mother_2 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`title`, NEW.`body`, NEW.`published`, NEW.`createdAt`, NEW.`authorId`); END IF; END;
CREATE TRIGGER _mother_2_update BEFORE UPDATE ON `Post` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 2); INSERT INTO _mother_2 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`title`, OLD.`body`, OLD.`published`, OLD.`createdAt`, OLD.`authorId`); IF @@foreign_key_checks AND (NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY))) THEN INSERT INTO _mother_2 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_2 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_postId_fkey`) ON t.`postId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_2 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_2 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_2_rekey AFTER UPDATE ON `Post` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN IF NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY)) THEN SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(*) INTO _mother_skipped FROM `Post` t WHERE t.`id` = OLD.`id` AND CAST(OLD.`id` AS BINARY) <=> CAST(t.`id` AS BINARY) LOCK IN SHARE MODE; IF NOT _mother_skipped THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 2); INSERT INTO _mother_2 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`title`, NEW.`body`, NEW.`published`, NEW.`createdAt`, NEW.`authorId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_2 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_2 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_postId_fkey`) ON t.`postId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_2 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_2 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END IF; END IF; END;
CREATE TRIGGER _mother_2_delete BEFORE DELETE ON `Post` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 2); INSERT INTO _mother_2 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`title`, OLD.`body`, OLD.`published`, OLD.`createdAt`, OLD.`authorId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_2 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); INSERT INTO _mother_0 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_0 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`body`, t.`authorId`, t.`postId` FROM _mother_2 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Comment` t FORCE INDEX (`Comment_postId_fkey`) ON t.`postId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 0); END IF; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_0 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_commentId_fkey`) ON t.`commentId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_2 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_2 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; DELETE FROM _mother_0 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_0 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_1_insert BEFORE insert ON `job` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN BEGIN END; END IF; END;
CREATE TRIGGER _mother_1_update BEFORE update ON `job` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN BEGIN END; END IF; END;
CREATE TRIGGER _mother_1_delete BEFORE delete ON `job` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN BEGIN END; END IF; END;
CREATE TRIGGER _mother_3_insert AFTER INSERT ON `Session` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 3); INSERT INTO _mother_3 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`userId`); END IF; END;
CREATE TRIGGER _mother_3_update BEFORE UPDATE ON `Session` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 3); INSERT INTO _mother_3 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`userId`);  END IF; END;
CREATE TRIGGER _mother_3_rekey AFTER UPDATE ON `Session` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN IF NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY)) THEN SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(*) INTO _mother_skipped FROM `Session` t WHERE t.`id` = OLD.`id` AND CAST(OLD.`id` AS BINARY) <=> CAST(t.`id` AS BINARY) LOCK IN SHARE MODE; IF NOT _mother_skipped THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 3); INSERT INTO _mother_3 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`userId`);  END IF; END IF; END IF; END;
CREATE TRIGGER _mother_3_delete BEFORE DELETE ON `Session` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 3); INSERT INTO _mother_3 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`userId`);  END IF; END;
CREATE TRIGGER _mother_0_insert AFTER INSERT ON `Comment` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 0); INSERT INTO _mother_0 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`body`, NEW.`authorId`, NEW.`postId`); END IF; END;
CREATE TRIGGER _mother_0_update BEFORE UPDATE ON `Comment` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 0); INSERT INTO _mother_0 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`body`, OLD.`authorId`, OLD.`postId`); IF @@foreign_key_checks AND (NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY))) THEN INSERT INTO _mother_0 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_0 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_commentId_fkey`) ON t.`commentId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_0 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_0 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_0_rekey AFTER UPDATE ON `Comment` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN IF NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY)) THEN SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(*) INTO _mother_skipped FROM `Comment` t WHERE t.`id` = OLD.`id` AND CAST(OLD.`id` AS BINARY) <=> CAST(t.`id` AS BINARY) LOCK IN SHARE MODE; IF NOT _mother_skipped THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 0); INSERT INTO _mother_0 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`body`, NEW.`authorId`, NEW.`postId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_0 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 0, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_0 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_commentId_fkey`) ON t.`commentId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_0 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_0 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END IF; END IF; END;
CREATE TRIGGER _mother_0_delete BEFORE DELETE ON `Comment` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 0); INSERT INTO _mother_0 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`body`, OLD.`authorId`, OLD.`postId`); IF @@foreign_key_checks AND (TRUE) THEN INSERT INTO _mother_0 (id, k, existed) VALUES (_mother_run - 1,x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF', 0),(_mother_run + 1,x'0000000000000000000000000000000000000000000000000000000000000000', 0); SET _mother_depth = 0; REPEAT SET _mother_grew = 0, _mother_depth = _mother_depth + 1; SET STATEMENT innodb_snapshot_isolation = OFF FOR INSERT IGNORE INTO _mother_5 SELECT _mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(t.`id` AS BINARY))), 256)), 1, t.`id`, t.`type`, t.`userId`, t.`commentId` FROM _mother_0 p FORCE INDEX (PRIMARY) STRAIGHT_JOIN `Vote` t FORCE INDEX (`Vote_commentId_fkey`) ON t.`commentId` = p.c0 WHERE p.id = _mother_run LOCK IN SHARE MODE;
    IF ROW_COUNT() > 0 THEN SET _mother_grew = 1; INSERT IGNORE INTO _mother_journal VALUES (_mother_run, 5); END IF; UNTIL _mother_grew = 0 OR _mother_depth = 32 END REPEAT; DELETE FROM _mother_0 WHERE id = _mother_run - 1 AND k = x'FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF'; DELETE FROM _mother_0 WHERE id = _mother_run + 1 AND k = x'0000000000000000000000000000000000000000000000000000000000000000'; END IF; END IF; END;
CREATE TRIGGER _mother_5_insert AFTER INSERT ON `Vote` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 5); INSERT INTO _mother_5 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`type`, NEW.`userId`, NEW.`commentId`); END IF; END;
CREATE TRIGGER _mother_5_update BEFORE UPDATE ON `Vote` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 5); INSERT INTO _mother_5 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`type`, OLD.`userId`, OLD.`commentId`);  END IF; END;
CREATE TRIGGER _mother_5_rekey AFTER UPDATE ON `Vote` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN IF NOT (CAST(OLD.`id` AS BINARY) <=> CAST(NEW.`id` AS BINARY)) THEN SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(*) INTO _mother_skipped FROM `Vote` t WHERE t.`id` = OLD.`id` AND CAST(OLD.`id` AS BINARY) <=> CAST(t.`id` AS BINARY) LOCK IN SHARE MODE; IF NOT _mother_skipped THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 5); INSERT INTO _mother_5 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(NEW.`id` AS BINARY))), 256)), 0, NEW.`id`, NEW.`type`, NEW.`userId`, NEW.`commentId`);  END IF; END IF; END IF; END;
CREATE TRIGGER _mother_5_delete BEFORE DELETE ON `Vote` FOR EACH ROW BEGIN
     DECLARE _mother_run BIGINT UNSIGNED; DECLARE _mother_open, _mother_skipped, _mother_grew, _mother_depth INT; DECLARE EXIT HANDLER FOR 1146 BEGIN END;
     SET STATEMENT innodb_snapshot_isolation = OFF FOR SELECT COUNT(token) INTO _mother_open FROM _mother_turn WHERE id = 1 LOCK IN SHARE MODE; IF _mother_open THEN REPEAT SET _mother_run = UUID_SHORT(); UNTIL _mother_run % 2 = 0 END REPEAT;
     INSERT INTO _mother_journal VALUES (_mother_run, 5); INSERT INTO _mother_5 VALUES (_mother_run, UNHEX(SHA2(CONCAT_WS(',', HEX(CAST(OLD.`id` AS BINARY))), 256)), 1, OLD.`id`, OLD.`type`, OLD.`userId`, OLD.`commentId`);  END IF; END;
SET sql_mode = @mode;
