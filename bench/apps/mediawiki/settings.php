<?php
$database = parse_url( getenv( 'DATABASE_URL' ) );
$wgDBserver = "{$database['host']}:{$database['port']}";
$wgDBname = substr( $database['path'], 1 );
$wgDBuser = $database['user'];
$wgDBpassword = $database['pass'];

$wgSitename = 'Bench';
$wgServer = getenv( 'WIKI_URL' );
$wgScriptPath = '';
$wgSecretKey = 'only-for-the-benchmark-only-for-the-benchmark-only-for-the-bench';
$wgGroupPermissions['*']['edit'] = false;

// The wiki neither reports to its makers nor sends mail.
$wgPingback = false;
$wgEnableEmail = false;

// The interface's messages are built once into a file, so no run leaves anything on disk for the next one.
$wgCacheDirectory = getenv( 'WIKI_FILES' );
$wgLocalisationCacheConf['store'] = 'array';
$wgLocalisationCacheConf['manualRecache'] = true;

// By default each request ends by running a queued job, which it picks at random.
$wgJobRunRate = 0;

// One edit in ten queues a clean-up of the recent changes, and one write to the cache in ten purges old rows.
$wgJobTypeConf['recentChangesUpdate'] = [ 'class' => JobQueueMemory::class ];
$wgObjectCaches[CACHE_DB]['purgePeriod'] = 0;

// Sessions stay in the server's memory. In the database they are compressed, and a login there does not survive replay.
$wgSessionCacheType = CACHE_ACCEL;

// These caches are compressed too, and hold times, so their bytes and their length change from run to run.
$wgMessageCacheType = CACHE_ACCEL;
$wgParserCacheType = CACHE_ACCEL;

// The rate limiter's keys are made from the clock, divided by two seconds.
$wgRateLimits = [];
