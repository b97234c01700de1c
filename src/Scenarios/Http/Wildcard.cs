namespace HierCache.Scenarios.Http;

/// <summary>
/// A pattern in which <c>*</c> stands for any text, and nothing else is special. It never backtracks.
/// </summary>
internal sealed class Wildcard(string text)
{
    private readonly string[] _literals = text.Split('*');

    public string Text => text;

    /// <summary>What every match begins with.</summary>
    public string Prefix => _literals[0];

    /// <summary>What every match ends with.</summary>
    public string Suffix => _literals[^1];

    public bool Matches(ReadOnlySpan<char> subject)
    {
        if (_literals.Length == 1)
            return subject.SequenceEqual(text);
        if (subject.Length < Prefix.Length + Suffix.Length || !subject.StartsWith(Prefix) || !subject.EndsWith(Suffix))
            return false;

        var rest = subject[Prefix.Length..^Suffix.Length];
        foreach (var literal in _literals.AsSpan(1..^1))
        {
            var start = rest.IndexOf(literal);
            if (start < 0)
                return false;
            rest = rest[(start + literal.Length)..];
        }

        return true;
    }

    /// <summary>
    /// Whether it matches all that the other does. Only a wildcard of its own can match one of the other's.
    /// </summary>
    public bool Covers(Wildcard other) => Matches(other.Text);

    public override string ToString() => text;
}
