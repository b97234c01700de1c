namespace HierCache.Scenarios;

internal static class Suggestion
{
    private const int MaxListed = 30;

    /// <summary>The valid choices for a message, led by the nearest if the word looks like a typo.</summary>
    public static string For(string word, IEnumerable<string> choices)
    {
        var all = choices.ToList();
        var listed = "Valid choices: " + string.Join(", ", all.Take(MaxListed));
        if (all.Count > MaxListed)
            listed += ", ...";

        var nearest = all.MinBy(choice => Distance(word, choice));
        var isTypo = nearest is not null && Distance(word, nearest) <= Math.Min(2, word.Length / 2);
        return isTypo ? $"Did you mean '{nearest}'? {listed}" : listed;
    }

    // Counts the letters that one has and the other lacks, so that swapped letters cost nothing.
    private static int Distance(string word, string choice)
    {
        var onlyInChoice = choice.ToLower().ToList();
        var onlyInWord = 0;
        foreach (var letter in word.ToLower())
        {
            if (!onlyInChoice.Remove(letter))
                onlyInWord++;
        }

        return onlyInWord + onlyInChoice.Count;
    }
}
