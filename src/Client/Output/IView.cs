namespace HierCache.Client.Output;

/// <summary>A command's result, in each format that it can be written in.</summary>
internal interface IView
{
    IEnumerable<string> Warnings { get; }

    string ToJson();

    /// <summary>The first row is the header. Numbers stay numbers, so that only text is escaped.</summary>
    IEnumerable<object?[]> ToCsv();

    /// <summary>What the terminal shows, and what a report begins with.</summary>
    IEnumerable<Block> ToBlocks();

    /// <summary>What a report adds: charts, and the input that they were made from.</summary>
    IEnumerable<Block> ToReportBlocks();
}
