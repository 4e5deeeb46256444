CREATE TABLE `__Auth` (
  `doctype` varchar(140) NOT NULL,
  `name` varchar(255) NOT NULL,
  `fieldname` varchar(140) NOT NULL,
  `password` text NOT NULL,
  `encrypted` int(1) NOT NULL DEFAULT 0,
  PRIMARY KEY (`doctype`,`name`,`fieldname`),
  KEY `fieldname` (`fieldname`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__Auth` VALUES ('Memo','MEMO-1','pin','v1:ZwLcCum/cl1vXOFs7zRHWoVWHbmP97yXD8bF/qpft9U=',1);
INSERT INTO `__Auth` VALUES ('User','clerk@example.com','api_key:0123456789abcdef','af2bdbe1aa9b6ec1e2ade1d694f41fc71a831d0268e9891562113d8a62add1bf',0);
CREATE TABLE `__Format` (
  `version` int(11) NOT NULL,
  PRIMARY KEY (`version`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__Format` VALUES (2);
CREATE TABLE `__IdJournal` (
  `doctype` varchar(140) NOT NULL,
  `run` int(11) NOT NULL,
  `position` int(11) NOT NULL,
  `old_name` varchar(255) NOT NULL,
  `new_name` varchar(140) NOT NULL,
  `created` varchar(26) DEFAULT NULL,
  `renamed_at` varchar(26) DEFAULT NULL,
  `undone_at` varchar(26) DEFAULT NULL,
  PRIMARY KEY (`doctype`,`run`,`position`),
  KEY `old_name` (`old_name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `__Migrations` (
  `kind` varchar(20) NOT NULL,
  `name` varchar(255) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `value` longtext DEFAULT NULL,
  PRIMARY KEY (`kind`,`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__Migrations` VALUES ('install','begun','2026-12-22T03:40:17.425Z');
INSERT INTO `__Migrations` VALUES ('install','done','2026-12-22T03:40:17.573Z');
INSERT INTO `__Migrations` VALUES ('patch','first','2026-12-22T03:40:17.419Z');
INSERT INTO `__Migrations` VALUES ('shape','Area','{\"issingle\":0,\"fields\":[{\"name\":\"title\"},{\"name\":\"lft\"},{\"name\":\"rgt\"},{\"name\":\"is_group\"},{\"name\":\"old_parent\"},{\"name\":\"parent_area\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Comment','{\"issingle\":0,\"fields\":[{\"name\":\"comment_type\"},{\"name\":\"comment_email\"},{\"name\":\"comment_by\"},{\"name\":\"reference_doctype\"},{\"name\":\"reference_name\"},{\"name\":\"reference_owner\"},{\"name\":\"subject\"},{\"name\":\"content\"},{\"name\":\"published\"},{\"name\":\"seen\"},{\"name\":\"ip_address\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Company','{\"issingle\":0,\"fields\":[{\"name\":\"company_name\"},{\"name\":\"abbr\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Customer','{\"issingle\":0,\"fields\":[{\"name\":\"customer_name\"},{\"name\":\"company\"},{\"name\":\"notes\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','DefaultValue','{\"issingle\":0,\"fields\":[{\"name\":\"defkey\"},{\"name\":\"defvalue\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Deleted Document','{\"issingle\":0,\"fields\":[{\"name\":\"deleted_name\"},{\"name\":\"deleted_doctype\"},{\"name\":\"restored\"},{\"name\":\"new_name\"},{\"name\":\"data\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','DocShare','{\"issingle\":0,\"fields\":[{\"name\":\"user\"},{\"name\":\"share_doctype\"},{\"name\":\"share_name\"},{\"name\":\"read\"},{\"name\":\"write\"},{\"name\":\"share\"},{\"name\":\"submit\"},{\"name\":\"everyone\"},{\"name\":\"notify_by_email\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Error Log','{\"issingle\":0,\"fields\":[{\"name\":\"method\"},{\"name\":\"error\"},{\"name\":\"reference_doctype\"},{\"name\":\"reference_name\"},{\"name\":\"trace_id\"},{\"name\":\"seen\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Has Role','{\"issingle\":0,\"fields\":[{\"name\":\"role\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Item','{\"issingle\":0,\"fields\":[{\"name\":\"item_code\"},{\"name\":\"item_name\"},{\"name\":\"standard_rate\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Memo','{\"issingle\":0,\"fields\":[{\"name\":\"body\"},{\"name\":\"pin\",\"isPassword\":true}]}');
INSERT INTO `__Migrations` VALUES ('shape','Sales Order','{\"issingle\":0,\"fields\":[{\"name\":\"naming_series\"},{\"name\":\"customer\"},{\"name\":\"customer_name\"},{\"name\":\"transaction_date\"},{\"name\":\"delivery_date\"},{\"name\":\"total\"},{\"name\":\"status\"},{\"name\":\"remarks\"},{\"name\":\"amended_from\"},{\"name\":\"items\",\"rows\":\"Sales Order Item\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Sales Order Item','{\"issingle\":0,\"fields\":[{\"name\":\"item_code\"},{\"name\":\"item_name\"},{\"name\":\"qty\"},{\"name\":\"rate\"},{\"name\":\"amount\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Supplier','{\"issingle\":0,\"fields\":[{\"name\":\"supplier_name\"},{\"name\":\"company\"},{\"name\":\"notes\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','User','{\"issingle\":0,\"fields\":[{\"name\":\"email\"},{\"name\":\"first_name\"},{\"name\":\"last_name\"},{\"name\":\"enabled\"},{\"name\":\"roles\",\"rows\":\"Has Role\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','User Permission','{\"issingle\":0,\"fields\":[{\"name\":\"user\"},{\"name\":\"allow\"},{\"name\":\"for_value\"},{\"name\":\"is_default\"},{\"name\":\"apply_to_all_doctypes\"},{\"name\":\"applicable_for\"},{\"name\":\"hide_descendants\"}]}');
INSERT INTO `__Migrations` VALUES ('shape','Version','{\"issingle\":0,\"fields\":[{\"name\":\"ref_doctype\"},{\"name\":\"docname\"},{\"name\":\"data\"}]}');
CREATE TABLE `tabArea` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `title` varchar(140) DEFAULT NULL,
  `lft` int(11) NOT NULL DEFAULT 0,
  `rgt` int(11) NOT NULL DEFAULT 0,
  `is_group` int(1) NOT NULL DEFAULT 0,
  `old_parent` varchar(140) DEFAULT NULL,
  `parent_area` varchar(140) DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino',
  KEY `lft` (`lft`) COMMENT 'frappino',
  KEY `rgt` (`rgt`) COMMENT 'frappino',
  KEY `parent_area` (`parent_area`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabArea` VALUES ('All','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'All',1,8,1,'',NULL,NULL,NULL,NULL,NULL);
INSERT INTO `tabArea` VALUES ('Harbour','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Harbour',3,4,0,'North','North',NULL,NULL,NULL,NULL);
INSERT INTO `tabArea` VALUES ('North','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'North',2,5,1,'All','All',NULL,NULL,NULL,NULL);
INSERT INTO `tabArea` VALUES ('South','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'South',6,7,0,'All','All',NULL,NULL,NULL,NULL);
CREATE TABLE `tabComment` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `comment_type` varchar(140) DEFAULT 'Comment',
  `comment_email` varchar(140) DEFAULT NULL,
  `comment_by` varchar(140) DEFAULT NULL,
  `reference_doctype` varchar(140) DEFAULT NULL,
  `reference_name` varchar(140) DEFAULT NULL,
  `reference_owner` varchar(140) DEFAULT NULL,
  `subject` text DEFAULT NULL,
  `content` longtext DEFAULT NULL,
  `published` int(1) NOT NULL DEFAULT 0,
  `seen` int(1) NOT NULL DEFAULT 0,
  `ip_address` varchar(140) DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `reference_name_modified_name` (`reference_name`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabComment` VALUES ('ktp1fdyicv','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Comment','Administrator',NULL,'Memo','MEMO-1',NULL,NULL,'Checked.',0,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO `tabComment` VALUES ('lmxwkvwda5','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Shared','Administrator',NULL,'Memo','MEMO-1',NULL,NULL,'Administrator shared this document with clerk@example.com',0,0,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE `tabCompany` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `company_name` varchar(140) DEFAULT NULL,
  `abbr` varchar(140) DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabCompany` VALUES ('ABC Ltd','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'ABC Ltd','ABC',NULL,NULL,NULL,NULL);
CREATE TABLE `tabCustomer` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `customer_name` varchar(140) DEFAULT NULL,
  `company` varchar(140) DEFAULT NULL,
  `notes` text DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  `_key_customer_name` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL,
  PRIMARY KEY (`name`),
  UNIQUE KEY `_key_customer_name` (`_key_customer_name`) COMMENT 'frappino',
  KEY `company_modified_name` (`company`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino',
  KEY `customer_name` (`customer_name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabCustomer` VALUES ('CUST-7','2031-03-01 10:00:00.000000','2031-03-01 10:00:00.000000',NULL,NULL,0,0,'SPAR',NULL,NULL,NULL,NULL,NULL,NULL,' e2a2fe56c6a22b5efa6ced39767fc8b432ea4c63-7b57-4f67-ae44-c8f574d743fb');
INSERT INTO `tabCustomer` VALUES ('SPAABC001','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Spar','ABC Ltd',NULL,NULL,NULL,NULL,NULL,'spar');
CREATE TABLE `tabDefaultValue` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `parent` varchar(140) DEFAULT NULL,
  `parentfield` varchar(140) DEFAULT NULL,
  `parenttype` varchar(140) DEFAULT NULL,
  `defkey` varchar(140) DEFAULT NULL,
  `defvalue` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `parent` (`parent`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `tabDeleted Document` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `deleted_name` varchar(140) DEFAULT NULL,
  `deleted_doctype` varchar(140) DEFAULT NULL,
  `restored` int(1) NOT NULL DEFAULT 0,
  `new_name` varchar(140) DEFAULT NULL,
  `data` longtext DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `deleted_name_modified_name` (`deleted_name`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabDeleted Document` VALUES ('fq9dyaqnf6','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'MEMO-2','Memo',0,NULL,'{\"pieces\":4}',NULL,NULL,NULL,NULL);
INSERT INTO `tabDeleted Document` VALUES ('jy7yplop3k','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'SPAABC007','Customer',0,NULL,'{\"doctype\":\"Customer\",\"name\":\"SPAABC007\",\"creation\":\"2031-03-01 09:00:00.000000\",\"modified\":\"2031-03-01 09:00:00.000000\",\"modified_by\":\"Administrator\",\"owner\":\"Administrator\",\"docstatus\":0,\"idx\":0,\"customer_name\":\"Spade\",\"company\":\"ABC Ltd\",\"notes\":null}',NULL,NULL,NULL,NULL);
CREATE TABLE `tabDocShare` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `user` varchar(140) DEFAULT NULL,
  `share_doctype` varchar(140) DEFAULT NULL,
  `share_name` varchar(140) DEFAULT NULL,
  `read` int(1) NOT NULL DEFAULT 0,
  `write` int(1) NOT NULL DEFAULT 0,
  `share` int(1) NOT NULL DEFAULT 0,
  `submit` int(1) NOT NULL DEFAULT 0,
  `everyone` int(1) NOT NULL DEFAULT 0,
  `notify_by_email` int(1) NOT NULL DEFAULT 1,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `user_modified_name` (`user`,`modified`,`name`) COMMENT 'frappino',
  KEY `share_doctype_modified_name` (`share_doctype`,`modified`,`name`) COMMENT 'frappino',
  KEY `share_name_modified_name` (`share_name`,`modified`,`name`) COMMENT 'frappino',
  KEY `everyone_modified_name` (`everyone`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino',
  KEY `lookup` (`share_doctype`,`share_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabDocShare` VALUES ('d5b8isr718','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'clerk@example.com','Memo','MEMO-1',1,0,0,0,0,1,NULL,NULL,NULL,NULL);
CREATE TABLE `tabError Log` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `method` varchar(140) DEFAULT NULL,
  `error` longtext DEFAULT NULL,
  `reference_doctype` varchar(140) DEFAULT NULL,
  `reference_name` varchar(140) DEFAULT NULL,
  `trace_id` varchar(140) DEFAULT NULL,
  `seen` int(1) NOT NULL DEFAULT 0,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabError Log` VALUES ('6otnc7zhbx','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Sync failed','No answer.',NULL,NULL,NULL,0,NULL,NULL,NULL,NULL);
CREATE TABLE `tabHas Role` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `parent` varchar(140) DEFAULT NULL,
  `parentfield` varchar(140) DEFAULT NULL,
  `parenttype` varchar(140) DEFAULT NULL,
  `role` varchar(140) DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `parent` (`parent`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabHas Role` VALUES ('02uw5cuf7s','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,1,'clerk@example.com','roles','User','Clerk');
CREATE TABLE `tabItem` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `item_code` varchar(140) DEFAULT NULL,
  `item_name` varchar(140) DEFAULT NULL,
  `standard_rate` decimal(21,9) NOT NULL DEFAULT 0.000000000,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `tabMemo` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `body` longtext DEFAULT NULL,
  `pin` text DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabMemo` VALUES ('MEMO-1','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000001','Administrator','Administrator',0,0,'Café 🍎','****',NULL,NULL,NULL,NULL);
CREATE TABLE `tabSales Order` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `naming_series` varchar(140) DEFAULT 'SO-.YYYY.-.#####',
  `customer` varchar(140) DEFAULT NULL,
  `customer_name` varchar(140) DEFAULT NULL,
  `transaction_date` date DEFAULT NULL,
  `delivery_date` date DEFAULT NULL,
  `total` decimal(21,9) NOT NULL DEFAULT 0.000000000,
  `status` varchar(140) DEFAULT 'Draft',
  `remarks` text DEFAULT NULL,
  `amended_from` varchar(140) DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `customer_modified_name` (`customer`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `tabSales Order Item` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `parent` varchar(140) DEFAULT NULL,
  `parentfield` varchar(140) DEFAULT NULL,
  `parenttype` varchar(140) DEFAULT NULL,
  `item_code` varchar(140) DEFAULT NULL,
  `item_name` varchar(140) DEFAULT NULL,
  `qty` decimal(21,9) NOT NULL DEFAULT 1.000000000,
  `rate` decimal(21,9) NOT NULL DEFAULT 0.000000000,
  `amount` decimal(21,9) NOT NULL DEFAULT 0.000000000,
  PRIMARY KEY (`name`),
  KEY `item_code` (`item_code`) COMMENT 'frappino',
  KEY `parent` (`parent`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `tabSeries` (
  `name` varchar(100) NOT NULL,
  `current` bigint(20) NOT NULL DEFAULT 0,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSeries` VALUES ('MEMO-',1);
CREATE TABLE `tabSingles` (
  `doctype` varchar(255) NOT NULL,
  `field` varchar(255) NOT NULL,
  `value` longtext DEFAULT NULL,
  PRIMARY KEY (`doctype`,`field`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSingles` VALUES ('CUSTSPAABC','current_value','7');
CREATE TABLE `tabSupplier` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `supplier_name` varchar(140) DEFAULT NULL,
  `company` varchar(140) DEFAULT NULL,
  `notes` text DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  `_key_supplier_name` varchar(191) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL,
  PRIMARY KEY (`name`),
  UNIQUE KEY `_key_supplier_name` (`_key_supplier_name`) COMMENT 'frappino',
  KEY `company_modified_name` (`company`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino',
  KEY `supplier_name` (`supplier_name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
CREATE TABLE `tabUser` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `email` varchar(140) DEFAULT NULL,
  `first_name` varchar(140) DEFAULT NULL,
  `last_name` varchar(140) DEFAULT NULL,
  `enabled` int(1) NOT NULL DEFAULT 1,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabUser` VALUES ('clerk@example.com','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'clerk@example.com',NULL,NULL,1,NULL,NULL,NULL,NULL);
CREATE TABLE `tabUser Permission` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `user` varchar(140) DEFAULT NULL,
  `allow` varchar(140) DEFAULT NULL,
  `for_value` varchar(140) DEFAULT NULL,
  `is_default` int(1) NOT NULL DEFAULT 0,
  `apply_to_all_doctypes` int(1) NOT NULL DEFAULT 1,
  `applicable_for` varchar(140) DEFAULT NULL,
  `hide_descendants` int(1) NOT NULL DEFAULT 0,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `user_modified_name` (`user`,`modified`,`name`) COMMENT 'frappino',
  KEY `for_value_modified_name` (`for_value`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino',
  KEY `lookup` (`user`,`allow`,`for_value`,`applicable_for`,`hide_descendants`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabUser Permission` VALUES ('k2de7zhgit','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'clerk@example.com','Area','North',0,1,NULL,0,NULL,NULL,NULL,NULL);
CREATE TABLE `tabVersion` (
  `name` varchar(140) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `ref_doctype` varchar(140) DEFAULT NULL,
  `docname` varchar(140) DEFAULT NULL,
  `data` longtext DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `docname_modified_name` (`docname`,`modified`,`name`) COMMENT 'frappino',
  KEY `modified_name` (`modified`,`name`) COMMENT 'frappino'
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabVersion` VALUES ('15kfq08lr7','2031-03-01 09:00:00.000001','2031-03-01 09:00:00.000001','Administrator','Administrator',0,0,'Memo','MEMO-1','{\"added\":[],\"changed\":[[\"body\",\"Draft\",\"Café 🍎\"]],\"removed\":[],\"row_changed\":[]}',NULL,NULL,NULL,NULL);
INSERT INTO `tabVersion` VALUES ('3xof71ya7d','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,4,'Deleted Document','<fq9dyaqnf6>','ng long long long long long long long long long long long long long long long long long long long \",\"pin\":null}',NULL,NULL,NULL,NULL);
INSERT INTO `tabVersion` VALUES ('827hbldln3','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,2,'Deleted Document','<fq9dyaqnf6>','ng long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long lo',NULL,NULL,NULL,NULL);
INSERT INTO `tabVersion` VALUES ('ce1gsvd0by','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,1,'Deleted Document','<fq9dyaqnf6>','{\"doctype\":\"Memo\",\"name\":\"MEMO-2\",\"creation\":\"2031-03-01 09:00:00.000000\",\"modified\":\"2031-03-01 09:00:00.000000\",\"modified_by\":\"Administrator\",\"owner\":\"Administrator\",\"docstatus\":0,\"idx\":0,\"body\":\"long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long lo',NULL,NULL,NULL,NULL);
INSERT INTO `tabVersion` VALUES ('u4iavv5mi5','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,3,'Deleted Document','<fq9dyaqnf6>','ng long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long lo',NULL,NULL,NULL,NULL);
