namespace HierCache.Silo.Logging;

/// <summary>Lets a few messages of each kind through in each period, and counts the rest. Thread-safe.</summary>
internal sealed class RateLimiter(TimeProvider time)
{
    public const int MessagesPerPeriod = 5;

    public static readonly TimeSpan Period = TimeSpan.FromSeconds(10);

    private readonly Dictionary<(string Category, int Event), Window> _windows = [];

    /// <param name="category">The logger's.</param>
    /// <param name="eventId">With the category, the kind of message.</param>
    /// <param name="suppressed">How many were held back since the last that went through.</param>
    public bool Allows(string category, int eventId, out long suppressed)
    {
        lock (_windows)
        {
            var isKnown = _windows.TryGetValue((category, eventId), out var window);
            if (!isKnown || time.GetElapsedTime(window.Start) >= Period)
                window = window with { Start = time.GetTimestamp(), Allowed = 0 };

            var allows = window.Allowed < MessagesPerPeriod;
            suppressed = window.Suppressed;
            _windows[(category, eventId)] = allows
                ? window with
                {
                    Allowed = window.Allowed + 1,
                    Suppressed = 0,
                }
                : window with
                {
                    Suppressed = suppressed + 1,
                };
            return allows;
        }
    }

    private readonly record struct Window(long Start, int Allowed, long Suppressed);
}
