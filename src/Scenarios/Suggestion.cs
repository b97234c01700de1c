namespace HierCache.Scenarios;

internal static class Suggestion
{
    private const int MostListed = 30;

    /// <summary>The valid choices for a message, led by the nearest if the word looks like a slip.</summary>
    public static string For(string word, IEnumerable<string> choices)
    {
        var all = choices.ToList();
        var listed =
            $"Valid choices: {string.Join(", ", all.Take(MostListed))}{(all.Count > MostListed ? ", ..." : "")}";
        return
            all.MinBy(choice => Difference(word, choice)) is { } nearest
            && Difference(word, nearest) <= Math.Min(2, word.Length / 2)
            ? $"Did you mean '{nearest}'? {listed}"
            : listed;
    }

    // Letters that one has and the other lacks, so that swapped letters cost nothing.
    private static int Difference(string word, string choice)
    {
        var left = choice.ToLower().ToList();
        return word.ToLower().Count(letter => !left.Remove(letter)) + left.Count;
    }
}
