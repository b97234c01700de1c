using System.CommandLine;

namespace HierCache.Client.Commands;

internal static class Arguments
{
    /// <summary>Adds a positional argument and returns it, so that a field's initializer can declare one.</summary>
    public static Argument<T> AddArgument<T>(this Command command, string name, string description, ArgumentArity arity)
    {
        var argument = new Argument<T>(name) { Description = description, Arity = arity };
        command.Arguments.Add(argument);
        return argument;
    }
}
