using HierCache.Caching.Topology;

namespace HierCache.Proxy.Messages;

/// <summary>Builds <c>Cache-Status</c> (RFC 9211), which lists the cache nearest to the origin first.</summary>
internal sealed class CacheStatus(CacheTree tree)
{
    public const string Hit = "hit";
    public const string Miss = "fwd=miss";
    public const string Stale = "fwd=stale";
    public const string Unreachable = "fwd=bypass; detail=unreachable";

    private readonly List<(int Cache, string Outcome)> _caches = [];

    /// <summary>A name is a token if it can be, and otherwise a string with all but plain characters percent-encoded.</summary>
    public static string Member(string name, string outcome) =>
        char.IsAsciiLetter(name[0])
        && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.')
            ? $"{name}; {outcome}"
            : $"\"{Uri.EscapeDataString(name)}\"; {outcome}";

    /// <summary>Under hashing, the cache that was asked hands the request to its owner.</summary>
    public void Add(int asked, int visited, string outcome)
    {
        if (asked != visited && !_caches.Exists(entry => entry.Cache == asked))
            _caches.Add((asked, Miss));
        _caches.Add((visited, outcome));
    }

    public void Fetched(int status, bool collapsed) =>
        _caches[^1] = (
            _caches[^1].Cache,
            $"{_caches[^1].Outcome}; fwd-status={status}{(collapsed ? "; collapsed" : "")}"
        );

    public string AsStaleHit() =>
        Join([.. _caches[..^1], (_caches[^1].Cache, $"{Hit}; detail=stale-while-revalidate")]);

    public override string ToString() => Join(_caches);

    private string Join(IEnumerable<(int Cache, string Outcome)> caches) =>
        string.Join(", ", caches.Reverse().Select(entry => Member(tree.Caches[entry.Cache].Name, entry.Outcome)));
}
