/* Each image is a file NAME.KIND: the magic, a fullword with the length, and then the contents. */
#include "runtime/cp/saved/store.h"

#include "base/endian.h"
#include "base/file.h"
#include "formats/host_folder.h"

#define MAGIC "GBSAVED1"

enum {
    AT_LENGTH = 8,
    HEADER_LENGTH = 12,
};

const SavedArea *saved_area(const CpSystem *system, SavedKind kind, const Name *name)
{
    return system->directories.count ? directory_area(vector_last(&system->directories), kind, name)
                                     : NULL;
}

/* Null if there is no folder, or after an error. */
static const char *path_of(const CpSystem *system, const SavedArea *area, Buffer *path,
                           FolderLookup *lookup)
{
    static const char *const endings[] = {
        [SAVED_SEGMENT] = "segment",   [SAVED_IMAGE_LIBRARY] = "3800", [SAVED_CONTROLLER] = "370x",
        [SAVED_LANGUAGE] = "language", [SAVED_ERROR_LOG] = "errors",
    };
    if (!system->options.spool_folder)
        return NULL;
    char name[sizeof "NAMENAME.language"];
    snprintf(name, sizeof name, "%s.%s", area->name.text, endings[area->kind]);
    *lookup = folder_find(system->options.spool_folder, str_from(name), path);
    if (*lookup == FOLDER_REFUSED)
        diag_fail(system->settings->diag, system->options.spool_folder,
                  "'%s' would lead out of this folder", name);
    return *lookup == FOLDER_REFUSED ? NULL : buffer_cstring(path);
}

static SavedImage *find_image(const CpSystem *system, const SavedArea *area)
{
    VECTOR_EACH (image, &system->images)
        if (image->kind == area->kind && name_equal(&image->name, &area->name))
            return image;
    return NULL;
}

static void remember(CpSystem *system, const SavedArea *area, Bytes contents)
{
    Buffer copy = {0};
    buffer_add(&copy, contents.data, contents.length);
    SavedImage *image = find_image(system, area);
    if (image) {
        buffer_free(&image->contents);
        image->contents = copy;
    } else {
        vector_push(&system->images, (SavedImage){area->kind, area->name, copy});
    }
}

static bool load(CpSystem *system, const SavedArea *area, const char *path)
{
    Diagnostics *diag = system->settings->diag;
    Buffer stored = {0};
    bool loaded = file_read(path, &stored, diag);
    if (loaded &&
        (stored.length < HEADER_LENGTH || memcmp(stored.data, MAGIC, strlen(MAGIC)) != 0 ||
         load_be32(stored.data + AT_LENGTH) != stored.length - HEADER_LENGTH))
        loaded = diag_fail(diag, path, "this is not a whole saved image of version 1");
    if (loaded)
        remember(system, area, (Bytes){stored.data + HEADER_LENGTH, stored.length - HEADER_LENGTH});
    buffer_free(&stored);
    return loaded;
}

SavedLookup saved_read(CpSystem *system, const SavedArea *area, Bytes *contents)
{
    Buffer buffer = {0};
    FolderLookup lookup = FOLDER_ABSENT;
    const char *path = find_image(system, area) ? NULL : path_of(system, area, &buffer, &lookup);
    bool is_damaged =
        path ? lookup == FOLDER_FOUND && !load(system, area, path) : lookup == FOLDER_REFUSED;
    buffer_free(&buffer);
    const SavedImage *image = find_image(system, area);
    *contents = image ? buffer_bytes(&image->contents) : (Bytes){0};
    return image ? SAVED_FOUND : is_damaged ? SAVED_DAMAGED : SAVED_NOTHING;
}

bool saved_write(CpSystem *system, const SavedArea *area, Bytes contents)
{
    Buffer buffer = {0};
    Buffer stored = {0};
    FolderLookup lookup = FOLDER_ABSENT;
    const char *path = path_of(system, area, &buffer, &lookup);
    buffer_add_str(&stored, STR(MAGIC));
    store_be32(buffer_extend(&stored, sizeof(uint32_t)), (uint32_t)contents.length);
    buffer_add(&stored, contents.data, contents.length);
    bool written = path ? file_write(path, buffer_bytes(&stored), system->settings->diag)
                        : lookup != FOLDER_REFUSED;
    if (written)
        remember(system, area, contents);
    system->lost_data |= !written;
    buffer_free(&stored);
    buffer_free(&buffer);
    return written;
}

void saved_free(CpSystem *system)
{
    VECTOR_EACH (image, &system->images)
        buffer_free(&image->contents);
    vector_free(&system->images);
}
