/* All that passes between the Rust core and the C++ subclasses that GDAL needs.
 *
 * bindgen reads this file, so the two sides cannot drift. Unless a comment says otherwise, a pointer is
 * borrowed for the length of the call. No function here lets a panic or an exception out: it reports
 * through CPLError and returns null, false or ARPENT_FAILED.
 */
#ifndef ARPENT_H
#define ARPENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bytes without a terminator: UTF-8, but for paths and WKB. `data` is null when there is no value. */
typedef struct {
    const char *data;
    size_t size;
} ArpentText;

typedef struct {
    ArpentText key, value;
} ArpentPair;

typedef enum { ARPENT_NULL, ARPENT_INTEGER, ARPENT_REAL, ARPENT_TEXT } ArpentValueKind;

/* Only the member that the kind names may be used. A date is the integer yyyymmdd. Times are text as OGR
 * prints them, binary data is hexadecimal text, and a list is text in which a NUL follows each item. */
typedef struct {
    ArpentValueKind kind;
    int64_t integer;
    double real;
    ArpentText text;
} ArpentValue;

/* A row to be written. */
typedef struct {
    int64_t fid;
    const ArpentValue *values;
    size_t value_count;
    ArpentText wkb; /* ISO, little-endian */
    ArpentText style;
} ArpentRow;

/* An ArpentValue as Rust stores it. */
typedef struct {
    ArpentValueKind kind;
    uint32_t size; /* of a text */
    union {
        int64_t integer;
        double real;
        uint64_t start; /* of a text, in the row's buffer */
    };
} ArpentCell;

typedef struct {
    const ArpentCell *cells;
    size_t count;
    ArpentCell rest; /* the value of every row past those */
} ArpentColumn;

/* A row that was read, where it lies. */
typedef struct {
    int64_t fid;
    const ArpentColumn *columns; /* one for each field */
    size_t column_count;
    size_t index; /* in the columns */
    const char *buffer;
    ArpentText wkb; /* ISO, little-endian */
    ArpentText style;
} ArpentStoredRow;

typedef struct {
    double min_x, min_y, max_x, max_y;
} ArpentBounds;

typedef struct {
    ArpentText name, alias, domain;
    uint32_t type, subtype; /* OGRFieldType, OGRFieldSubType */
    uint32_t width, precision;
} ArpentField;

typedef struct {
    ArpentText name, other_name;
    const ArpentField *fields;
    size_t field_count;
    bool has_geometry;
    uint32_t geometry_type; /* the ISO WKB code */
    uint32_t epsg;          /* 0 if there is none; the CRS is then `wkt`, if any */
    ArpentText wkt;
    bool is_geographic; /* only for writing */
    int64_t feature_count;
    ArpentBounds extent; /* min above max when empty */
    bool has_native_arrow, has_utf8_text, leaves_nulls_unset;
} ArpentLayer;

typedef struct {
    ArpentText name, description;
    uint32_t type; /* OGRFieldType */
    uint32_t form; /* OGRFieldDomainType; DomainForm in Rust says what the pairs are */
    const ArpentPair *codes;
    size_t code_count;
} ArpentDomain;

typedef struct {
    ArpentText name, table, child_layer, parent_layer, key, child_key, parent_key;
} ArpentRelationship;

/* All of a dataset but its rows. */
typedef struct {
    const ArpentLayer *layers;
    size_t layer_count;
    const ArpentDomain *domains;
    size_t domain_count;
    const ArpentRelationship *relationships;
    size_t relationship_count;
    const ArpentPair *metadata;
    size_t metadata_count;
    const ArpentText *files;
    size_t file_count;
} ArpentContents;

/* Owned by Rust, and freed by the functions below that say so. */
typedef struct ArpentDataset ArpentDataset;
typedef struct ArpentCursor ArpentCursor;
typedef struct ArpentCreation ArpentCreation;
typedef struct ArpentRows ArpentRows;

typedef enum { ARPENT_FAILED, ARPENT_END, ARPENT_FOUND } ArpentStatus;
typedef enum { ARPENT_NO, ARPENT_YES, ARPENT_PERHAPS } ArpentVerdict;

/* What Rust does for C++. `driver` is the number given to arpent_register. */
typedef struct {
    /* `head` has no value when the path is not a file. */
    ArpentVerdict (*identify)(size_t driver, const char *path, bool is_folder, ArpentText head);
    /* Returns a GDALDataset, which the caller owns. Null without an error means "not this format". */
    void *(*open)(size_t driver, const char *path, const char *const *options, bool is_forced);
    /* Like `open`, for the same path in the schema that has a layer of this name, if there is another. */
    void *(*open_companion)(const ArpentDataset *dataset, const char *layer_name);
    void (*dataset_free)(ArpentDataset *dataset);

    ArpentCursor *(*cursor_new)(const ArpentDataset *dataset, size_t layer);
    void (*cursor_free)(ArpentCursor *cursor);
    /* `window` may be null. */
    bool (*cursor_seek)(ArpentCursor *cursor, int64_t fid, const ArpentBounds *window);
    /* What `row` points to lasts until the next call on this cursor. */
    ArpentStatus (*cursor_next)(ArpentCursor *cursor, ArpentStoredRow *row);
    ArpentStatus (*cursor_fetch)(ArpentCursor *cursor, int64_t fid, ArpentStoredRow *row);
    /* `wanted` has a flag for the FID, each field and the geometry. `array` is a struct ArrowArray. */
    ArpentStatus (*cursor_next_batch)(ArpentCursor *cursor, const bool *wanted, size_t max_rows, void *array);

    /* Whether the path is a folder of this driver's output, which may be replaced or removed. */
    bool (*wrote)(size_t driver, const char *path);
    bool (*remove)(size_t driver, const char *path);
    ArpentCreation *(*creation_new)(size_t driver, const char *path, const char *const *options);
    void (*creation_free)(ArpentCreation *creation);
    /* Whether there is earlier output that finishing would replace. */
    bool (*creation_replaces)(const ArpentCreation *creation);
    ArpentRows *(*rows_new)(const ArpentCreation *creation);
    void (*rows_free)(ArpentRows *rows);
    bool (*rows_add)(ArpentRows *rows, const ArpentRow *row);
    /* Writes everything. `rows` has those of each layer, and leaves them empty. */
    bool (*creation_finish)(const ArpentCreation *creation, const ArpentContents *contents, ArpentRows *const *rows);
} ArpentCore;

/* What C++ does for Rust. */

/* Does nothing if the driver is already there, or if this GDAL is not the one compiled against.
 * `core` must last for ever. */
void arpent_register(const ArpentCore *core, size_t driver, ArpentText name, const ArpentPair *metadata,
                     size_t metadata_count);

/* Returns a GDALDataset. It takes `dataset`, even when it fails. What `contents` points to lasts as long as that. */
void *arpent_wrap_dataset(ArpentDataset *dataset, const ArpentContents *contents);

#ifdef __cplusplus
}
#endif

#endif
