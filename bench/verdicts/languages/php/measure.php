<?php
// PHP runs this before each request. It leaves the lines that the request ran in a file of their own.
\pcov\start();
register_shutdown_function( static function () {
	\pcov\stop();
	$lines = array_map( static fn ( $counts ) => array_keys( $counts, 1 ), \pcov\collect() );
	// The server may be stopped at any moment, so the file gets its name only when it is whole.
	$file = tempnam( getenv( 'COVERAGE_DIR' ), 'request' );
	file_put_contents( $file, json_encode( $lines ) );
	rename( $file, "$file.json" );
} );
