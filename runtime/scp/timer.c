/* The interval timer and the time of day. Each request has a byte of options after its SVC. */
#include "runtime/scp/services.h"

/* The block of $TIOB, by leftmost bytes. */
enum {
    TIMER_TIME = 1,
    TIMER_BINARY_TIME = 3,
    TIMER_STATE = 7,
    TIMER_DATE = 7,
    TIMER_BLOCK_SIZE = 8,
    TIME_DIGITS = 6,
    INTERVAL_EXPIRED = 0x40,
};

enum {
    FORMAT_DECIMAL,
    FORMAT_SECONDS,
    FORMAT_UNITS,
    FORMAT_TIME_OF_DAY,
    FORMAT_MASK = 0x03,
    WAITS = 0x10,
    COUNTS_TASK_TIME = 0x20,
    CANCELS = 0x80,
};

enum {
    TIMER_UNIT = 3330, /* microseconds */
    NANOSECONDS_PER_MICROSECOND = 1000,
    MINUTE = 60,
    HOUR = 60 * MINUTE,
};

#define DAY (24 * MICROSECONDS_PER_SECOND * HOUR)

static Microseconds time_of_day(const Clock *clock)
{
    Microseconds now = clock_now(clock);
    struct tm local = clock_local_time(clock, now);
    return (local.tm_hour * HOUR + local.tm_min * MINUTE + local.tm_sec) * MICROSECONDS_PER_SECOND +
           now % MICROSECONDS_PER_SECOND;
}

static Microseconds interval_clock(const Partition *partition)
{
    if (!partition->interval.counts_task_time)
        return clock_now(partition->site->settings->clock);
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return used.tv_sec * MICROSECONDS_PER_SECOND + used.tv_nsec / NANOSECONDS_PER_MICROSECOND;
}

static Microseconds load_time(Partition *partition, const uint8_t *block, unsigned format)
{
    if (format == FORMAT_SECONDS || format == FORMAT_UNITS)
        return load_be32(block + TIMER_BINARY_TIME) *
               (format == FORMAT_UNITS ? TIMER_UNIT : MICROSECONDS_PER_SECOND);
    Microseconds seconds = 0;
    for (const uint8_t *pair = block + TIMER_TIME; pair < block + TIMER_STATE; pair += 2) {
        unsigned tens = pair[0] - (unsigned)EBCDIC_ZERO;
        unsigned ones = pair[1] - (unsigned)EBCDIC_ZERO;
        if (tens > 9 || ones > 9)
            partition_fail(partition, "$SIT: the time is not the six digits HHMMSS");
        seconds = seconds * MINUTE + tens * 10 + ones;
    }
    return seconds * MICROSECONDS_PER_SECOND;
}

static void store_time(uint8_t *block, unsigned format, Microseconds time)
{
    uint32_t seconds = (uint32_t)(time / MICROSECONDS_PER_SECOND);
    if (format == FORMAT_SECONDS || format == FORMAT_UNITS) {
        store_be(block + TIMER_TIME, TIME_DIGITS,
                 format == FORMAT_UNITS ? (uint32_t)(time / TIMER_UNIT) : seconds);
        return;
    }
    char digits[TIME_DIGITS + 1];
    snprintf(digits, sizeof digits, "%02u%02u%02u", seconds / HOUR % 100, seconds / MINUTE % MINUTE,
             seconds % MINUTE);
    ebcdic_put_field(block + TIMER_TIME, TIME_DIGITS, str_from(digits));
}

static Microseconds time_left(const Partition *partition)
{
    const Interval *interval = &partition->interval;
    Microseconds left = interval->running ? interval->expiry - interval_clock(partition) : 0;
    return MAX(left, 0);
}

void interval_poll(Partition *partition)
{
    if (!partition->interval.running || time_left(partition))
        return;
    partition->interval.running = false;
    partition->cpu.storage[partition->interval.block + TIMER_STATE] = INTERVAL_EXPIRED;
}

static void wait_for_interval(Partition *partition)
{
    const Installation *site = partition->site;
    fflush(site->settings->output);
    for (Microseconds left; (left = time_left(partition));) {
        partition_check_time(partition);
        Microseconds allowed = site->deadline - clock_now(site->settings->clock);
        left = MIN(left, MAX(allowed, 0));
        struct timespec span = clock_span(left);
        nanosleep(&span, NULL);
    }
}

void serve_set_interval(Partition *partition)
{
    uint8_t options = *take_inline_bytes(partition, 1);
    S3Addr address = partition->cpu.registers.xr2;
    uint8_t *block = partition_area(partition, address, TIMER_BLOCK_SIZE);
    uint8_t format = options & FORMAT_MASK;
    Microseconds length = load_time(partition, block, format);
    if (format == FORMAT_TIME_OF_DAY)
        length = (length + DAY - time_of_day(partition->site->settings->clock)) % DAY;
    bool waits = options & WAITS;
    partition->interval =
        (Interval){true, !waits && options & COUNTS_TASK_TIME, format, address, 0};
    partition->interval.expiry = interval_clock(partition) + length;
    block[TIMER_STATE] = 0;
    if (waits)
        wait_for_interval(partition);
    interval_poll(partition);
}

void serve_time_of_day(Partition *partition)
{
    uint8_t options = *take_inline_bytes(partition, 1);
    uint8_t *block =
        partition_area(partition, partition->cpu.registers.xr2, TIMER_DATE + DATE_SIZE);
    store_time(block, options & FORMAT_MASK, time_of_day(partition->site->settings->clock));
    installation_date(partition->site, block + TIMER_DATE);
}

void serve_time_left(Partition *partition)
{
    uint8_t options = *take_inline_bytes(partition, 1);
    uint8_t *block = partition_area(partition, partition->cpu.registers.xr2, TIMER_BLOCK_SIZE);
    interval_poll(partition);
    store_time(block, partition->interval.format, time_left(partition));
    if (options & CANCELS)
        partition->interval.running = false;
}
