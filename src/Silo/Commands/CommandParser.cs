using System.CommandLine;
using System.CommandLine.Invocation;
using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Silo.Commands;

/// <summary>Parses a command line with its <see cref="OptionDefaults"/>, and reports a mistake as bad input.</summary>
internal static class CommandParser
{
    public static ParseResult Parse(RootCommand root, string[] arguments)
    {
        if (arguments.Length == 0 && root.Action is null)
            arguments = ["--help"];

        // Response files would read an argument that starts with @ as a file of more arguments.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = root.Parse(arguments, configuration);

        var defaults = HelpExamples.IsHelp(parsed) ? [] : OptionDefaults.ArgumentsFor(parsed);
        if (defaults.Count > 0)
            parsed = root.Parse(InsertOptions(arguments, defaults), configuration);

        if (parsed.Action is ParseErrorAction)
            throw new BadInputException(DescribeError(root, parsed));
        return parsed;
    }

    /// <summary>
    /// Reads the parsed command line at the first call. Later calls parse it again, with the settings file as it is
    /// then.
    /// </summary>
    public static Func<T> Rereading<T>(ParseResult parsed, Func<ParseResult, T> read)
    {
        var root = (RootCommand)parsed.RootCommandResult.Command;
        var isFirst = true;
        return () =>
        {
            var present = isFirst ? parsed : Parse(root, Environment.GetCommandLineArgs()[1..]);
            isFirst = false;
            try
            {
                return read(present);
            }
            catch (BadInputException error)
            {
                throw OptionDefaults.WithSource(error, present);
            }
        };
    }

    // They go before any "--", after which nothing is read as an option.
    private static string[] InsertOptions(string[] arguments, List<string> options)
    {
        var before = arguments.TakeWhile(word => word != "--");
        var after = arguments.SkipWhile(word => word != "--");
        return [.. before, .. options, .. after];
    }

    private static string DescribeError(RootCommand root, ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (parsed.UnmatchedTokens is [var unknown, ..])
            return DescribeUnknownWord(unknown, command);

        var help = command == root ? "hiercache --help" : $"hiercache {command.Name} --help";
        return $"{parsed.Errors[0].Message} See '{help}'.";
    }

    private static string DescribeUnknownWord(string word, Command command)
    {
        var subcommands = command.Subcommands.Select(subcommand => subcommand.Name);
        var options = command.Options.Where(option => !option.Hidden).Select(option => option.Name);
        var suggestion = Suggestion.For(word, subcommands.Concat(options));

        // An address may hold a password, so only its scheme is shown.
        var shown = word.Split("://")[0];
        return $"unknown command, option or argument '{shown}'. {suggestion}";
    }
}
