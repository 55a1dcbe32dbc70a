import { wordsIn } from '../sql/dialect.ts';

// The built-in functions that change nothing. A name that is missing here only makes its query a write.

/** From MariaDB's `information_schema.SQL_FUNCTIONS` and its help tables, less those that take or release a lock. */
const OF_MARIADB = `
  abs acos add_months adddate addtime aes_decrypt aes_encrypt ascii asin atan atan2 avg benchmark bin
  binlog_gtid_pos bit_and bit_count bit_length bit_or bit_xor cast ceil ceiling char_length character_length charset
  chr coalesce coercibility collation column_check column_exists column_json column_list compress concat concat_ws
  connection_id conv convert convert_tz cos cot count crc32 crc32c cume_dist curdate current_date current_role
  current_time current_timestamp current_user curtime database date_add date_format date_sub datediff day dayname
  dayofmonth dayofweek dayofyear decode decode_histogram default degrees dense_rank des_decrypt des_encrypt div elt
  encode encrypt exp export_set extract extractvalue field find_in_set first_value floor format format_bytes
  format_pico_time found_rows from_base64 from_days from_unixtime get_format greatest group_concat hex hour ifnull
  inet6_aton inet6_ntoa inet_aton inet_ntoa instr interval is_free_lock is_ipv4 is_ipv4_compat is_ipv4_mapped
  is_ipv6 is_used_lock isnull json_array json_array_append json_array_insert json_arrayagg json_compact
  json_contains json_contains_path json_depth json_detailed json_equals json_exists json_extract json_insert
  json_keys json_length json_loose json_merge json_merge_patch json_merge_preserve json_normalize json_object
  json_objectagg json_overlaps json_pretty json_query json_quote json_remove json_replace json_search json_set
  json_type json_unquote json_valid json_value lag last_day last_insert_id last_value lcase lead least left length
  lengthb ln load_file localtime localtimestamp locate log log10 log2 lower lpad ltrim make_set makedate maketime
  max md5 median microsecond mid min minute mod month monthname months_between name_const natural_sort_key now
  nth_value ntile nullif nvl nvl2 oct octet_length old_password old_value ord password percent_rank percentile_cont
  percentile_disc period_add period_diff pi position pow power quarter quote radians rand random_bytes rank regexp
  regexp_instr regexp_replace regexp_substr reverse right rlike round row_count rownum rpad rtrim schema schemas
  sec_to_time second session_user sformat sha sha1 sha2 sign sin sleep soundex space sqrt std stddev stddev_pop
  stddev_samp str_to_date strcmp subdate substr substring substring_index subtime sum sys_guid sysdate system_user
  tan time_format time_to_sec timediff timestampadd timestampdiff to_base64 to_char to_date to_days to_number
  to_seconds trim trunc truncate ucase uncompress uncompressed_length unhex unix_timestamp updatexml upper user
  utc_date utc_time utc_timestamp uuid uuid_short uuid_v4 uuid_v7 var_pop var_samp variance version week weekday
  weekofyear weight_string xor year yearweek`;

/** Those that only MySQL has, and the common spatial ones, which that table leaves out. */
const OTHERS = `
  any_value bin_to_uuid grouping is_uuid json_schema_valid json_storage_size json_table point regexp_like
  st_asbinary st_asgeojson st_astext st_contains st_distance st_distance_sphere st_geomfromgeojson st_geomfromtext
  st_intersects st_srid st_within st_x st_y uuid_to_bin`;

/** Keywords and types that a parenthesis follows, and the functions that are spelled like them. */
const SYNTAX = `
  against binary char columns date datetime dec decimal double float if index insert int key match nchar of
  partition repeat replace separator straight_join time timestamp varchar`;

export const HARMLESS_FUNCTIONS = wordsIn(OF_MARIADB, OTHERS, SYNTAX);
