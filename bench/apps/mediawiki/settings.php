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
$wgMainStash = CACHE_DB;

// A parsed page holds a profile of its parsing, which is ordered by time and so by chance.
$wgParserCacheType = CACHE_ACCEL;

// Sessions, messages and rate limits live in the database by default. The oracle keeps them in memory, or off, which makes
// each of its many runs quicker.
if ( !getenv( 'BENCH_BACKGROUND' ) ) {
	$wgSessionCacheType = CACHE_ACCEL;
	$wgMessageCacheType = CACHE_ACCEL;
	$wgRateLimits = [];
}
