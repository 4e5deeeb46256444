CREATE TABLE `__Auth` (
  `doctype` varchar(140) NOT NULL,
  `name` varchar(255) NOT NULL,
  `fieldname` varchar(140) NOT NULL,
  `password` text NOT NULL,
  `encrypted` int(1) NOT NULL DEFAULT 0,
  PRIMARY KEY (`doctype`,`name`,`fieldname`),
  KEY `fieldname` (`fieldname`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__Auth` VALUES ('Shop Settings','Shop Settings','pin','v1:Ldc024L9jKfnNNfvja43b7vdjSOy4TNEhLx/1Dvad+Q=',1);
INSERT INTO `__Auth` VALUES ('User','ann@example.com','api_key:0123456789abcdef','af2bdbe1aa9b6ec1e2ade1d694f41fc71a831d0268e9891562113d8a62add1bf',0);
CREATE TABLE `__Format` (
  `version` int(11) NOT NULL,
  PRIMARY KEY (`version`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__Format` VALUES (1);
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
  KEY `old_name` (`old_name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `__IdJournal` VALUES ('Customer',1,1,'CUST-7','SPAABC002','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000',NULL);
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
  KEY `modified` (`modified`)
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
  UNIQUE KEY `_key_customer_name` (`_key_customer_name`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabCustomer` VALUES ('SPAABC001','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Spar Café 🍎','ABC Ltd',NULL,NULL,NULL,NULL,NULL,'spar café 🍎');
INSERT INTO `tabCustomer` VALUES ('SPAABC002','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Spar Wholesale','ABC Ltd',NULL,NULL,NULL,NULL,NULL,'spar wholesale');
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
  KEY `parent` (`parent`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabDefaultValue` VALUES ('umiq3uimwa','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'ann@example.com','system_defaults','__default','company','ABC Ltd');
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
  KEY `deleted_name` (`deleted_name`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabDeleted Document` VALUES ('g6q5drrrzn','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'SPAABC003','Customer',0,NULL,'{\"doctype\":\"Customer\",\"name\":\"SPAABC003\",\"creation\":\"2031-03-01 09:00:00.000000\",\"modified\":\"2031-03-01 09:00:00.000000\",\"modified_by\":\"Administrator\",\"owner\":\"Administrator\",\"docstatus\":0,\"idx\":0,\"customer_name\":\"Spar Gone\",\"company\":\"ABC Ltd\",\"notes\":null}',NULL,NULL,NULL,NULL);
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
  KEY `parent` (`parent`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabHas Role` VALUES ('wt7kfo4np2','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,1,'ann@example.com','roles','User','System Manager');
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
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabItem` VALUES ('PEN','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'PEN','Pen',19.750000000,NULL,NULL,NULL,NULL);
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
  KEY `customer` (`customer`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSales Order` VALUES ('SO-2031-00001','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000001','Administrator','Administrator',1,0,'SO-.YYYY.-.#####','SPAABC002','Spar Wholesale','2031-03-01',NULL,64.250000000,'Submitted',NULL,NULL,NULL,NULL,NULL,NULL);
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
  KEY `item_code` (`item_code`),
  KEY `parent` (`parent`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSales Order Item` VALUES ('oioqpoyj38','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000001','Administrator','Administrator',1,1,'SO-2031-00001','items','Sales Order','PEN','Pen',3.000000000,19.750000000,59.250000000);
INSERT INTO `tabSales Order Item` VALUES ('skdlztt8eh','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000001','Administrator','Administrator',1,2,'SO-2031-00001','items','Sales Order','PEN','Pen',0.500000000,10.000000000,5.000000000);
CREATE TABLE `tabSeries` (
  `name` varchar(100) NOT NULL,
  `current` bigint(20) NOT NULL DEFAULT 0,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSeries` VALUES ('autoincrement:Visit',1);
INSERT INTO `tabSeries` VALUES ('SO-2031-',1);
CREATE TABLE `tabSingles` (
  `doctype` varchar(255) NOT NULL,
  `field` varchar(255) NOT NULL,
  `value` longtext DEFAULT NULL,
  PRIMARY KEY (`doctype`,`field`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSingles` VALUES ('CUSTSPAABC','current_value','3');
INSERT INTO `tabSingles` VALUES ('Shop Settings','creation','2031-03-01 09:00:00.000000');
INSERT INTO `tabSingles` VALUES ('Shop Settings','customer','SPAABC002');
INSERT INTO `tabSingles` VALUES ('Shop Settings','docstatus','0');
INSERT INTO `tabSingles` VALUES ('Shop Settings','idx','0');
INSERT INTO `tabSingles` VALUES ('Shop Settings','modified','2031-03-01 09:00:00.000000');
INSERT INTO `tabSingles` VALUES ('Shop Settings','modified_by','Administrator');
INSERT INTO `tabSingles` VALUES ('Shop Settings','name','Shop Settings');
INSERT INTO `tabSingles` VALUES ('Shop Settings','owner','Administrator');
INSERT INTO `tabSingles` VALUES ('Shop Settings','pin','****');
INSERT INTO `tabSingles` VALUES ('SUPPGLOCO','current_value','1');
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
  UNIQUE KEY `_key_supplier_name` (`_key_supplier_name`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabSupplier` VALUES ('GLOCO001','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'Global Supplies',NULL,NULL,NULL,NULL,NULL,NULL,'global supplies');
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
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabUser` VALUES ('ann@example.com','2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000000','Administrator','Administrator',0,0,'ann@example.com',NULL,NULL,1,NULL,NULL,NULL,NULL);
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
  KEY `docname` (`docname`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabVersion` VALUES ('hwxd91rng5','2031-03-01 09:00:00.000001','2031-03-01 09:00:00.000001','Administrator','Administrator',0,0,'Sales Order','SO-2031-00001','{\"added\":[],\"changed\":[[\"status\",\"Draft\",\"Submitted\"],[\"docstatus\",0,1]],\"removed\":[],\"row_changed\":[]}',NULL,NULL,NULL,NULL);
INSERT INTO `tabVersion` VALUES ('t8v0hpu6zs','2031-03-01 09:00:00.000001','2031-03-01 09:00:00.000001','Administrator','Administrator',0,0,'Visit','1','{\"added\":[],\"changed\":[[\"paid\",0,1]],\"removed\":[],\"row_changed\":[]}',NULL,NULL,NULL,NULL);
CREATE TABLE `tabVisit` (
  `name` bigint(20) NOT NULL,
  `creation` datetime(6) DEFAULT NULL,
  `modified` datetime(6) DEFAULT NULL,
  `modified_by` varchar(140) DEFAULT NULL,
  `owner` varchar(140) DEFAULT NULL,
  `docstatus` int(1) NOT NULL DEFAULT 0,
  `idx` int(8) NOT NULL DEFAULT 0,
  `at` datetime(6) DEFAULT NULL,
  `stay` time(6) DEFAULT NULL,
  `paid` int(1) NOT NULL DEFAULT 0,
  `extra` longtext DEFAULT NULL,
  `_user_tags` text DEFAULT NULL,
  `_comments` text DEFAULT NULL,
  `_assign` text DEFAULT NULL,
  `_liked_by` text DEFAULT NULL,
  PRIMARY KEY (`name`),
  KEY `modified` (`modified`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci ROW_FORMAT=DYNAMIC;
INSERT INTO `tabVisit` VALUES (1,'2031-03-01 09:00:00.000000','2031-03-01 09:00:00.000001','Administrator','Administrator',0,0,'2031-02-28 23:59:59.000001','01:30:00.000000',1,'{\"a\":[1]}',NULL,NULL,NULL,NULL);
