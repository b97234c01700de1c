using HierCache.Caching.Topology;

namespace HierCache.Proxy.Messages;

/// <summary>Builds <c>Cache-Status</c> (RFC 9211), which lists the cache nearest to the origin first.</summary>
internal sealed class CacheStatus(CacheTree tree)
{
    public const string Name = "Cache-Status";
    public const string Hit = "hit";
    public const string Miss = "fwd=miss";
    public const string Method = "fwd=method";
    public const string Stale = "fwd=stale";
    public const string Unreachable = "fwd=bypass; detail=unreachable";
    public const string Collapsed = "collapsed";

    private readonly List<(int Cache, string Parameters)> _members = new(tree.Levels.Length);

    /// <summary>A name is a token if it can be, and otherwise a percent-encoded string.</summary>
    public static string Member(string name, string parameters)
    {
        var isToken = char.IsAsciiLetter(name[0]) && name.All(IsTokenCharacter);
        return isToken ? $"{name}; {parameters}" : $"\"{Uri.EscapeDataString(name)}\"; {parameters}";
    }

    /// <summary>Says that the request waited for another's fetch.</summary>
    public static string AsCollapsed(string status) =>
        status.EndsWith(Collapsed, StringComparison.Ordinal) ? status : $"{status}; {Collapsed}";

    /// <param name="asked">The cache on the request's path.</param>
    /// <param name="visited">The cache that looked: that one, its sibling, or under hashing the object's owner.</param>
    /// <param name="parameters">What it found.</param>
    public void Add(int asked, int visited, string parameters)
    {
        if (asked != visited && !_members.Exists(member => member.Cache == asked))
            _members.Add((asked, Miss));
        _members.Add((visited, parameters));
    }

    /// <summary>Adds a parameter to the cache that was visited last.</summary>
    public void Annotate(string parameter) =>
        _members[^1] = (_members[^1].Cache, $"{_members[^1].Parameters}; {parameter}");

    /// <summary>The field if the cache that was visited last serves its stale copy.</summary>
    public string AsStaleHit() => Format($"{Hit}; detail=stale-while-revalidate");

    public override string ToString() => Format(_members[^1].Parameters);

    private static bool IsTokenCharacter(char letter) =>
        char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.';

    private string Format(string lastParameters)
    {
        var text = Member(tree.Caches[_members[^1].Cache].Name, lastParameters);
        for (var index = _members.Count - 2; index >= 0; index--)
        {
            var (cache, parameters) = _members[index];
            text = $"{text}, {Member(tree.Caches[cache].Name, parameters)}";
        }

        return text;
    }
}
