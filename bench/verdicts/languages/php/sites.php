<?php
// Prints, as JSON, the places that can be mutated in the PHP files that are named.
require 'PhpParser/autoload.php';
ini_set( 'memory_limit', '1G' );

use PhpParser\{Lexer, Node, NodeFinder, ParserFactory};
use PhpParser\Node\{Expr, Scalar, Stmt};

/** Yields the kind of each site at this node, with the nodes that the edit replaces. */
function sitesOf( Node $node ) {
	if ( $node instanceof Stmt\If_ || $node instanceof Stmt\ElseIf_ || $node instanceof Expr\Ternary ) {
		yield 'condition' => [ $node->cond ];
	}
	if ( $node instanceof Stmt\Expression || $node instanceof Stmt\Return_ || $node instanceof Stmt\Throw_ ) {
		yield 'statement' => [ $node ];
	}
	if ( $node instanceof Expr\CallLike ) {
		for ( $index = 1; $index < count( $node->args ); $index++ ) {
			if ( !$node->args[$index]->unpack ) {
				yield 'arguments' => [ $node->args[$index - 1], $node->args[$index] ];
			}
		}
	}
	if ( $node instanceof Scalar\LNumber || $node instanceof Scalar\String_ || $node instanceof Expr\ConstFetch ) {
		yield 'constant' => [ $node ];
	}
}

$lexer = new Lexer( [ 'usedAttributes' => [ 'startLine', 'startFilePos', 'endFilePos' ] ] );
$parser = ( new ParserFactory() )->create( ParserFactory::PREFER_PHP7, $lexer );
$sites = [];
foreach ( array_slice( $argv, 1 ) as $file ) {
	$text = file_get_contents( $file );
	foreach ( ( new NodeFinder() )->findInstanceOf( $parser->parse( $text ), Node::class ) as $node ) {
		foreach ( sitesOf( $node ) as $kind => $parts ) {
			$start = $parts[0]->getStartFilePos();
			$sites[] = [
				'file' => $file,
				'line' => $parts[0]->getStartLine(),
				'column' => $start - strrpos( $text, "\n", $start - strlen( $text ) ),
				'kind' => $kind,
				'spans' => array_map( static fn ( $part ) => [ $part->getStartFilePos(), $part->getEndFilePos() + 1 ], $parts ),
			];
		}
	}
}
echo json_encode( $sites );
